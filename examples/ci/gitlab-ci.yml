# Written by "grafsync init --ci gitlab", which rewrites it for as long as it is unedited (e0c7664953ab).
# Plans each merge request, applies the default branch stage by stage, and looks for drift on a schedule.
grafsync plan:
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
  interruptible: true
  image: node:24
  id_tokens:
    AWS_ID_TOKEN:
      aud: sts.amazonaws.com
  script:
    - |
      # GitLab hands a job every variable in its scope.
      unset GRAFSYNC_FINGERPRINT_KEY LOKI_PASSWORD
      if [ -n "$AWS_PLAN_ROLE" ]; then
        export AWS_ROLE_ARN="$AWS_PLAN_ROLE" AWS_WEB_IDENTITY_TOKEN_FILE="$(mktemp)"
        printf %s "$AWS_ID_TOKEN" > "$AWS_WEB_IDENTITY_TOKEN_FILE"
      fi
      if [ -z "$GRAFSYNC_GITLAB_TOKEN" ]; then
        node .grafsync/grafsync.cjs plan --skip-secrets
      else
        grafsync_status=0
        grafsync_plan="$(node .grafsync/grafsync.cjs plan --skip-secrets --format markdown)" || grafsync_status=$?
        printf '%s\n' "$grafsync_plan"
        printf '%s\n' "$grafsync_plan" | node .grafsync/gitlab-note.cjs
        [ "$grafsync_status" = 0 ]
      fi

grafsync apply dev:
  stage: deploy
  environment: dev
  # Add no "changes" rule. An old commit is refused, so every newer one needs a job of its own.
  rules:
    - if: $CI_PIPELINE_SOURCE != "schedule" && $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH
  resource_group: grafsync-apply-dev
  interruptible: false
  image: node:24
  script:
    - |
      # GitLab hands a job every variable in its scope.
      unset GRAFSYNC_GITLAB_TOKEN
      git fetch --quiet "$CI_REPOSITORY_URL" "refs/heads/$CI_DEFAULT_BRANCH"
      # A newer commit is left to its own pipeline, unless it asks for none.
      grafsync_newer="$(git rev-list --first-parent --invert-grep -i -E --grep='\[(skip[ _-]ci|ci[ _-]skip)\]' "$CI_COMMIT_SHA..FETCH_HEAD")"
      if [ -n "$grafsync_newer" ] || ! git merge-base --is-ancestor "$CI_COMMIT_SHA" FETCH_HEAD; then
        echo "Nothing was written: this commit is not the tip of $CI_DEFAULT_BRANCH." >&2
        exit 1
      fi
      node .grafsync/grafsync.cjs apply --yes --preflight --verify --rollback --workspace dev
      # What could not be rolled back is no change to the next run, and must fail that one too.
      node .grafsync/grafsync.cjs check --workspace dev

grafsync apply prod:
  stage: deploy
  needs: [grafsync apply dev]
  environment: prod
  # Add no "changes" rule. An old commit is refused, so every newer one needs a job of its own.
  rules:
    - if: $CI_PIPELINE_SOURCE != "schedule" && $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH
  resource_group: grafsync-apply-prod
  interruptible: false
  image: node:24
  id_tokens:
    AWS_ID_TOKEN:
      aud: sts.amazonaws.com
  script:
    - |
      # GitLab hands a job every variable in its scope.
      unset DEV_TOKEN GRAFSYNC_GITLAB_TOKEN
      if [ -n "$AWS_APPLY_ROLE" ]; then
        export AWS_ROLE_ARN="$AWS_APPLY_ROLE" AWS_WEB_IDENTITY_TOKEN_FILE="$(mktemp)"
        printf %s "$AWS_ID_TOKEN" > "$AWS_WEB_IDENTITY_TOKEN_FILE"
      fi
      git fetch --quiet "$CI_REPOSITORY_URL" "refs/heads/$CI_DEFAULT_BRANCH"
      # A newer commit is left to its own pipeline, unless it asks for none.
      grafsync_newer="$(git rev-list --first-parent --invert-grep -i -E --grep='\[(skip[ _-]ci|ci[ _-]skip)\]' "$CI_COMMIT_SHA..FETCH_HEAD")"
      if [ -n "$grafsync_newer" ] || ! git merge-base --is-ancestor "$CI_COMMIT_SHA" FETCH_HEAD; then
        echo "Nothing was written: this commit is not the tip of $CI_DEFAULT_BRANCH." >&2
        exit 1
      fi
      node .grafsync/grafsync.cjs apply --yes --preflight --verify --rollback --workspace prod
      # What could not be rolled back is no change to the next run, and must fail that one too.
      node .grafsync/grafsync.cjs check --workspace prod

grafsync drift:
  rules:
    - if: $CI_PIPELINE_SOURCE == "schedule"
  image: node:24
  id_tokens:
    AWS_ID_TOKEN:
      aud: sts.amazonaws.com
  script:
    - |
      # GitLab hands a job every variable in its scope.
      unset GRAFSYNC_FINGERPRINT_KEY LOKI_PASSWORD GRAFSYNC_GITLAB_TOKEN
      if [ -n "$AWS_PLAN_ROLE" ]; then
        export AWS_ROLE_ARN="$AWS_PLAN_ROLE" AWS_WEB_IDENTITY_TOKEN_FILE="$(mktemp)"
        printf %s "$AWS_ID_TOKEN" > "$AWS_WEB_IDENTITY_TOKEN_FILE"
      fi
      node .grafsync/grafsync.cjs drift --skip-secrets

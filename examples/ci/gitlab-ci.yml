# Save as .gitlab-ci.yml, add a pipeline schedule for drift, and set these CI/CD variables:
#   GRAFSYNC_PACKAGE                            grafsync's tarball (from npm pack), or git+https://…#COMMIT
#   GRAFANA_URL, GRAFANA_TOKEN                  unless grafsync.yaml lists workspaces
#   AWS_REGION, AWS_PLAN_ROLE, AWS_APPLY_ROLE   for Amazon Managed Grafana, Secrets Manager or SSM
.grafsync:
  image: node:22
  id_tokens:
    AWS_ID_TOKEN:
      aud: sts.amazonaws.com
  before_script:
    - |
      # Anything else would be looked up in the npm registry, where the name is not ours.
      case "$GRAFSYNC_PACKAGE" in
        *://* | *.tgz) ;;
        *) echo "Set GRAFSYNC_PACKAGE to a git URL or a tarball." >&2; exit 1 ;;
      esac
      tools="$(mktemp -d)"
      npm install --prefix "$tools" --no-audit --no-fund -- "$GRAFSYNC_PACKAGE"
      export PATH="$tools/node_modules/.bin:$PATH"
    - |
      if [ -n "$GRAFSYNC_ROLE" ]; then
        export AWS_ROLE_ARN="$GRAFSYNC_ROLE" AWS_WEB_IDENTITY_TOKEN_FILE="$tools/aws-token"
        printf %s "$AWS_ID_TOKEN" > "$AWS_WEB_IDENTITY_TOKEN_FILE"
      fi

grafsync plan:
  extends: .grafsync
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
  interruptible: true
  variables:
    GRAFSYNC_ROLE: $AWS_PLAN_ROLE
  script:
    - grafsync plan --skip-secrets

grafsync apply:
  extends: .grafsync
  stage: deploy
  # Add no "changes" rule. An old commit is refused, so every newer one needs a job of its own.
  rules:
    - if: $CI_PIPELINE_SOURCE != "schedule" && $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH
  resource_group: grafsync-apply
  interruptible: false
  variables:
    GRAFSYNC_ROLE: $AWS_APPLY_ROLE
  script:
    - |
      tip="$(git ls-remote "$CI_REPOSITORY_URL" "refs/heads/$CI_DEFAULT_BRANCH" | cut -f 1)"
      if [ "$tip" != "$CI_COMMIT_SHA" ]; then
        echo "Nothing was written: this commit is not known to be the tip of $CI_DEFAULT_BRANCH." >&2
        exit 1
      fi
    - grafsync apply --yes

grafsync drift:
  extends: .grafsync
  rules:
    - if: $CI_PIPELINE_SOURCE == "schedule"
  variables:
    GRAFSYNC_ROLE: $AWS_PLAN_ROLE
  script:
    - grafsync drift --skip-secrets

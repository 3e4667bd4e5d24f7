import { FIRST_PREFIX, type JobNeeds, type Pipeline, type Stage } from './pipeline.js';
import { lines, shellWord, yamlText } from './quoting.js';
import { COPY_FOLDER, LAUNCHER } from './release-copy.js';

export const GITLAB_FILE = '.gitlab-ci.yml';
export const COMMENT_TOKEN = 'GRAFSYNC_GITLAB_TOKEN';

/** For a repository that has a pipeline already to include it in. */
export function gitlabIncludedFile(prefix: string): string {
  return `.gitlab/${prefix}.gitlab-ci.yml`;
}

const REQUIRE_TIP = String.raw`git fetch --quiet "$CI_REPOSITORY_URL" "refs/heads/$CI_DEFAULT_BRANCH"
# A newer commit is left to its own pipeline, unless it asks for none.
grafsync_newer="$(git rev-list --first-parent --invert-grep -i -E --grep='\[(skip[ _-]ci|ci[ _-]skip)\]' "$CI_COMMIT_SHA..FETCH_HEAD")"
if [ -n "$grafsync_newer" ] || ! git merge-base --is-ancestor "$CI_COMMIT_SHA" FETCH_HEAD; then
  echo "Nothing was written: this commit is not the tip of $CI_DEFAULT_BRANCH." >&2
  exit 1
fi`;

export function gitlabPipeline(pipeline: Pipeline): string {
  const jobs = [planJob(pipeline), ...pipeline.stages.map((stage) => applyJob(pipeline, stage)), driftJob(pipeline)];
  return `# Plans each merge request, applies the default branch stage by stage, and looks for drift on a schedule.\n${jobs.join('\n\n')}\n`;
}

function planJob(pipeline: Pipeline): string {
  const plan = grafsync(pipeline.reading, 'plan --skip-secrets');
  const key = pipeline.prefix === FIRST_PREFIX ? '' : ` ${pipeline.prefix}`;
  const script = lines(
    `if [ -z "$${COMMENT_TOKEN}" ]; then`,
    `  ${plan}`,
    'else',
    '  grafsync_status=0',
    `  grafsync_plan="$(${plan} --format markdown)" || grafsync_status=$?`,
    String.raw`  printf '%s\n' "$grafsync_plan"`,
    String.raw`  printf '%s\n' "$grafsync_plan" | node ${COPY_FOLDER}/gitlab-note.cjs${key}`,
    '  [ "$grafsync_status" = 0 ]',
    'fi',
  );
  return lines(
    `${pipeline.prefix} plan:`,
    '  rules:',
    '    - if: $CI_PIPELINE_SOURCE == "merge_request_event"',
    '  interruptible: true',
    jobBody(pipeline, pipeline.reading, 'AWS_PLAN_ROLE', [script], [COMMENT_TOKEN]),
  );
}

function applyJob(pipeline: Pipeline, stage: Stage): string {
  const { id, environment, workspace, after } = stage;
  const selection = workspace === undefined ? '' : ` --workspace ${shellWord(workspace)}`;
  return lines(
    `${pipeline.prefix} apply ${id}:`,
    '  stage: deploy',
    after.length > 0 && `  needs: [${after.map((earlier) => `${pipeline.prefix} apply ${earlier.id}`).join(', ')}]`,
    `  environment: ${yamlText(environment)}`,
    '  # Add no "changes" rule. An old commit is refused, so every newer one needs a job of its own.',
    '  rules:',
    '    - if: $CI_PIPELINE_SOURCE != "schedule" && $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH',
    `  resource_group: ${pipeline.prefix}-apply-${id}`,
    '  interruptible: false',
    jobBody(pipeline, stage, 'AWS_APPLY_ROLE', [
      REQUIRE_TIP,
      grafsync(stage, `apply --yes --preflight --verify --rollback${selection}`),
      '# What could not be rolled back is no change to the next run, and must fail that one too.',
      grafsync(stage, `check${selection}`),
    ]),
  );
}

function driftJob(pipeline: Pipeline): string {
  return lines(
    `${pipeline.prefix} drift:`,
    '  rules:',
    '    - if: $CI_PIPELINE_SOURCE == "schedule"',
    jobBody(pipeline, pipeline.reading, 'AWS_PLAN_ROLE', [grafsync(pipeline.reading, 'drift --skip-secrets')]),
  );
}

function jobBody(
  pipeline: Pipeline,
  job: JobNeeds,
  role: string,
  scripts: string[],
  alsoNeeded: string[] = [],
): string {
  const needed = new Set([...job.variables.map(({ storedAs }) => storedAs), ...alsoNeeded]);
  const secrets = [pipeline.reading, ...pipeline.stages]
    .flatMap(({ variables }) => variables)
    .flatMap(({ storedAs, isSecret }) => (isSecret ? [storedAs] : []));
  const unneeded = [...new Set([...secrets, COMMENT_TOKEN])].filter((name) => !needed.has(name));
  const steps = [
    unneeded.length > 0 && `# GitLab hands a job every variable in its scope.\nunset ${unneeded.join(' ')}`,
    job.usesAws &&
      lines(
        `if [ -n "$${role}" ]; then`,
        `  export AWS_ROLE_ARN="$${role}" AWS_WEB_IDENTITY_TOKEN_FILE="$(mktemp)"`,
        '  printf %s "$AWS_ID_TOKEN" > "$AWS_WEB_IDENTITY_TOKEN_FILE"',
        'fi',
      ),
    pipeline.directory !== '' && `cd ${shellWord(`./${pipeline.directory}`)}`,
    ...scripts,
  ];
  return lines(
    '  image: node:24',
    job.usesAws && ['  id_tokens:', '    AWS_ID_TOKEN:', '      aud: sts.amazonaws.com'],
    '  script:',
    '    - |',
    lines(steps).replace(/^/gm, '      '),
  );
}

/** A variable that GitLab cannot hold under its own name gets that name back here. */
function grafsync({ variables }: JobNeeds, command: string): string {
  const renamed = variables
    .filter(({ name, storedAs }) => name !== storedAs)
    .map(({ name, storedAs }) => `\${${storedAs}+"${name}=$${storedAs}"}`);
  return [...(renamed.length > 0 ? ['env', ...renamed] : []), 'node', `${COPY_FOLDER}/${LAUNCHER}`, command].join(' ');
}

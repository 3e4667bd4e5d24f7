import { posix } from 'node:path';
import type { JobNeeds, Jobs, Pipeline, Stage } from './pipeline.js';
import { lines, yamlText } from './quoting.js';
import { COPY_FOLDER } from './release-copy.js';

export function githubFiles(prefix: string) {
  return {
    [`.github/workflows/${prefix}-plan.yml`]: planWorkflow,
    [`.github/workflows/${prefix}-apply.yml`]: applyWorkflow,
    [`.github/workflows/${prefix}-drift.yml`]: driftWorkflow,
  };
}

/** What each job is passed. The plan keeps this, to tell when the files come to need more. */
export function variablesByJob({ reading, stages }: Jobs): Record<string, string[]> {
  const namesOf = ({ variables, usesAws }: JobNeeds, role: Job['role']) => [
    ...(usesAws ? [role] : []),
    ...variables.map(({ name }) => name),
  ];
  return {
    plan: namesOf(reading, 'AWS_PLAN_ROLE'),
    ...Object.fromEntries(stages.map((stage) => [`apply-${stage.id}`, namesOf(stage, 'AWS_APPLY_ROLE')])),
  };
}

interface Job extends JobNeeds {
  role: 'AWS_PLAN_ROLE' | 'AWS_APPLY_ROLE';
  /** What it may write on GitHub. */
  writes?: string;
  /** The lines under the checkout's `with`. */
  checkout?: string[];
  /** The lines under the action's `with`. */
  inputs: (string | false)[];
}

function planWorkflow(pipeline: Pipeline): string {
  const order = pipeline.stages.flatMap(({ workspace, after }) =>
    workspace === undefined ? [] : [[workspace, after.map((stage) => stage.workspace)] as const],
  );
  const inputs = [
    'command: plan',
    'skip-secrets: true',
    `stages: ${yamlText(JSON.stringify(Object.fromEntries(order)))}`,
    `variables: ${yamlText(JSON.stringify(variablesByJob(pipeline)))}`,
  ];
  return `# Keeps one comment on each pull request, with what merging it would change in Grafana.
name: ${pipeline.prefix} plan

on: pull_request

# The pull request's own group: a plan never holds up an apply, or takes its place in the queue.
concurrency:
  group: ${pipeline.prefix}-plan-\${{ github.event.pull_request.number }}
  cancel-in-progress: true

permissions: {}

jobs:
  plan:
    # A fork's run gets no credentials to plan with, and neither does Dependabot's.
    if: github.event.pull_request.head.repo.full_name == github.repository && github.actor != 'dependabot[bot]'
${jobBody(pipeline, { ...pipeline.reading, role: 'AWS_PLAN_ROLE', writes: 'pull-requests', inputs })}
`;
}

function driftWorkflow(pipeline: Pipeline): string {
  const inputs = [
    'command: drift',
    'skip-secrets: true',
    '# The issue reports drift, so a failed run always means an error.',
    'fail-on-drift: false',
  ];
  return `# Keeps an issue open while Grafana differs from git.
name: ${pipeline.prefix} drift

on:
  schedule:
    - cron: '23 */6 * * *'
  workflow_dispatch:

# Two runs at once could each open an issue.
concurrency:
  group: ${pipeline.prefix}-drift

permissions: {}

jobs:
  drift:
${jobBody(pipeline, { ...pipeline.reading, role: 'AWS_PLAN_ROLE', writes: 'issues', inputs })}
`;
}

function applyWorkflow(pipeline: Pipeline): string {
  return `# Makes Grafana match the default branch. A stage starts when those before it have applied and passed their checks.
name: ${pipeline.prefix} apply

# Add no paths filter. Apply refuses a commit that is no longer the tip, so every newer commit needs a run of its own.
on:
  push:
    branches: ['**']
  workflow_dispatch:

permissions: {}

jobs:
${pipeline.stages.map((stage) => applyJob(pipeline, stage)).join('\n\n')}
`;
}

function applyJob(pipeline: Pipeline, stage: Stage): string {
  const { id, environment, workspace, after } = stage;
  const [commit, ...others] = after.map((earlier) => `needs.apply-${earlier.id}.outputs.commit`);
  const checkout = commit
    ? ['# The commit that passed the stage before.', `ref: \${{ ${commit} }}`]
    : [
        "# The tip as it is now. Only one job can wait in the group, and an older commit's may be the one left.",
        'ref: ${{ github.ref }}',
      ];
  const inputs = [
    'command: apply',
    workspace !== undefined && `workspace: ${yamlText(workspace)}`,
    'preflight: true',
    'verify: true',
    'rollback: true',
    '# What could not be rolled back is no change to the next run, and must fail that one too.',
    'verify-all: true',
  ];
  return lines(
    `  apply-${id}:`,
    workspace !== undefined && workspace !== id && `    name: apply ${workspace}`,
    commit
      ? `    needs: [${after.map((earlier) => `apply-${earlier.id}`).join(', ')}]`
      : '    if: github.ref_name == github.event.repository.default_branch',
    others.length > 0 && [
      "    # If they differ, a newer commit came in between, and this is left to that commit's run.",
      `    if: ${others.map((other) => `${commit} == ${other}`).join(' && ')}`,
    ],
    `    environment: ${yamlText(environment)}`,
    '    concurrency:',
    `      group: ${pipeline.prefix}-apply-${environment}`,
    '      cancel-in-progress: false',
    pipeline.stages.some((later) => later.after.includes(stage)) && [
      '    outputs:',
      '      commit: ${{ steps.grafsync.outputs.commit }}',
    ],
    jobBody(pipeline, { ...stage, role: 'AWS_APPLY_ROLE', checkout, inputs }),
  );
}

function jobBody({ directory }: Pipeline, { variables, usesAws, role, writes, checkout = [], inputs }: Job): string {
  const settings = (list: (string | false)[]) => list.map((line) => line && `          ${line}`);
  return lines(
    '    runs-on: ubuntu-latest',
    '    timeout-minutes: 30',
    '    permissions:',
    '      contents: read',
    usesAws && '      id-token: write # for AWS',
    writes && `      ${writes}: write`,
    '    steps:',
    '      - uses: actions/checkout@v7',
    '        with:',
    settings([...checkout, 'persist-credentials: false']),
    usesAws && [
      `      - if: vars.${role} != ''`,
      '        uses: aws-actions/configure-aws-credentials@v6',
      '        with:',
      settings([`role-to-assume: \${{ vars.${role} }}`, 'aws-region: ${{ vars.AWS_REGION }}']),
    ],
    '      - id: grafsync',
    `        uses: ${yamlText(`./${posix.join(directory, COPY_FOLDER)}`)}`,
    '        with:',
    // The action trims its inputs, and a folder's name may end in a space.
    settings([...inputs, directory !== '' && `working-directory: ${yamlText(`./${directory}/`)}`, 'unset-empty: true']),
    variables.length > 0 && '        env:',
    settings(
      variables.map(
        ({ name, storedAs, isSecret }) => `${yamlText(name)}: \${{ ${isSecret ? 'secrets' : 'vars'}.${storedAs} }}`,
      ),
    ),
  );
}

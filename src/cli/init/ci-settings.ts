import { FINGERPRINT_KEY_VARIABLE } from '../../secrets/fingerprint.js';
import { COMMENT_TOKEN } from './gitlab-pipeline.js';
import type { CiSystem, JobNeeds, Pipeline, Stage, Variable } from './pipeline.js';
import { lines } from './quoting.js';

const MEANINGS = new Map([
  ['GRAFANA_URL', "Grafana's address"],
  ['GRAFANA_TOKEN', 'the token of a service account with the Admin role'],
  ['AWS_REGION', 'such as eu-west-1'],
  ['AWS_PLAN_ROLE', "the ARN of the role for plan and drift; the package's docs/ci.md has the trust policy"],
  ['AWS_APPLY_ROLE', 'the ARN of the role for apply'],
  [
    FINGERPRINT_KEY_VARIABLE,
    'the one that you have applied with, or a first from "openssl rand -hex 32", so that apply sends a secret only when it changes',
  ],
  [COMMENT_TOKEN, 'a project access token (api, Reporter), for the plan as a comment'],
]);

const PLACES = {
  github: {
    common: 'For the repository, under Settings > Secrets and variables > Actions:',
    stage: (id: string) => `For the environment ${id}, under Settings > Environments:`,
    last: 'Limit each environment to the default branch. Give it required reviewers to hold its stage for approval.',
  },
  gitlab: {
    common: 'Under Settings > CI/CD > Variables, for all environments and not protected:',
    stage: (id: string) => `There too, protected and with the environment scope ${id}:`,
    last: 'Mask each secret, and do not let GitLab expand it. Add a pipeline schedule for drift.',
  },
};

/** Exactly what the jobs read. What plan and drift do without is kept where only its own stage can reach it. */
export function describeSettings(system: CiSystem, { reading, stages, caveats }: Pipeline): string {
  const places = PLACES[system];
  const common = [
    ...settingsOf(reading, 'AWS_PLAN_ROLE'),
    ...(system === 'gitlab' ? [{ ...plain(COMMENT_TOKEN), isSecret: true, isOptional: true }] : []),
  ];
  const groups = [
    { title: places.common, settings: common },
    ...stages.map((stage) => ({
      title: places.stage(stage.environment),
      settings: settingsOf(stage, 'AWS_APPLY_ROLE').filter(
        ({ storedAs }) => !common.some((one) => one.storedAs === storedAs),
      ),
    })),
  ].filter(({ settings }) => settings.length > 0);
  const width = Math.max(...groups.flatMap(({ settings }) => settings.map(({ storedAs }) => storedAs.length)));
  return `${lines(
    'Before you push, set these.',
    groups.map(({ title, settings }) => [title, settings.map((setting) => describeSetting(setting, width))]),
    places.last,
    describeStages(stages),
    caveats,
    `After adding a workspace or a variable, run "grafsync init --ci ${system}" again.`,
  )}\n`;
}

function describeStages(stages: readonly Stage[]): string[] {
  const renamed = stages
    .filter(({ workspace, environment }) => workspace !== undefined && workspace !== environment)
    .map(
      ({ workspace, environment }) =>
        `The workspace ${workspace} has the environment ${environment}, since GitHub ignores case.`,
    );
  const first = stages.filter(({ after }) => after.length === 0).map(({ workspace }) => workspace);
  const parallel = `These apply in parallel: ${first.join(', ')}. For an order, set "after" in grafsync.yaml.`;
  return first.length > 1 ? [...renamed, parallel] : renamed;
}

function plain(name: string): Variable {
  return { name, storedAs: name, isSecret: false, isOptional: false };
}

function settingsOf({ variables, usesAws }: JobNeeds, role: string): Variable[] {
  const aws = usesAws ? [plain('AWS_REGION'), plain(role)] : [];
  return [...aws, ...variables.filter(({ storedAs }) => !aws.some((one) => one.storedAs === storedAs))];
}

function describeSetting({ name, storedAs, isSecret, isOptional }: Variable, width: number): string {
  const notes = [isOptional && 'optional', name !== storedAs && `for \${${name}}`, MEANINGS.get(name)];
  return `  ${isSecret ? 'secret  ' : 'variable'} ${storedAs.padEnd(width)}  ${notes.filter((note) => note).join(': ')}`.trimEnd();
}

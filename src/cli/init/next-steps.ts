import { describeSettings } from './ci-settings.js';
import { gitlabIncludedFile } from './gitlab-pipeline.js';
import { FIRST_PREFIX } from './pipeline.js';
import { COPY_FOLDER } from './release-copy.js';
import type { Refresh, Scaffold } from './scaffold.js';
import { EXAMPLE_FILE } from './templates.js';

export function describeScaffold({ written, owner, neighbour, release, ci }: Scaffold): string {
  const prefix = ci?.pipeline.prefix ?? FIRST_PREFIX;
  const included = gitlabIncludedFile(prefix);
  const parts = [
    written.map((file) => `Wrote ${file}\n`).join('') + (release ? describeRefresh(release) : ''),
    neighbour !== undefined && `This is a project of its own, apart from ${neighbour}.\n`,
    prefix !== FIRST_PREFIX &&
      `Another project has a pipeline here, so this one is named ${prefix}. The two share variables and environments of the same name.\n`,
    owner !== undefined && firstSteps(owner, written.includes(EXAMPLE_FILE)),
    owner !== undefined && !ci && 'For a pipeline: grafsync init --ci github, or --ci gitlab\n',
    written.some((file) => file.endsWith(included)) &&
      `Your .gitlab-ci.yml stays as it is. It needs the stages test and deploy, and this:\n  include:\n    - local: ${included}\n`,
    ci?.system === 'gitlab' &&
      prefix !== FIRST_PREFIX &&
      `If init wrote .gitlab-ci.yml, first move it to ${gitlabIncludedFile(FIRST_PREFIX)}, and include both.\n`,
    ci && describeSettings(ci.system, ci.pipeline),
  ];
  return parts.filter((part) => part).join('\n');
}

function describeRefresh({ version, isWhole, hasChanged, isRunning, isIgnored }: Refresh): string {
  const folder = isWhole ? `${COPY_FOLDER}/` : `${COPY_FOLDER}/schemas/`;
  const purpose = isWhole
    ? `a copy of grafsync ${version} for your jobs and your editor. Commit it`
    : 'for your editor';
  const unchanged = isRunning
    ? `${folder} is the grafsync that is running. To upgrade it, run "init --upgrade" with the newer one.\n`
    : `${folder} is up to date.\n`;
  return (
    (hasChanged ? `Wrote ${folder}, ${purpose}\n` : unchanged) +
    (isIgnored ? `Git ignores ${folder}, so no job would find it. Add the line !${folder} to your .gitignore.\n` : '')
  );
}

function firstSteps(owner: string, hasExample: boolean): string {
  // Files that were there may describe live sources, whose passwords a bare apply would replace.
  if (!hasExample) {
    return `The owner is "${owner}". Next:
  grafsync drift --skip-secrets       see whether the files match Grafana
  grafsync plan                       see what would change, and which secrets it would replace
  grafsync apply --preflight          try each data source, and then write it
`;
  }
  return `The owner is "${owner}". Next:
  grafsync validate                   check the files
  grafsync sandbox                    in another shell: a simulated Grafana, and the two variables to export
  grafsync plan                       see what would change
  grafsync apply                      make it so

For a real Grafana, set GRAFANA_URL and GRAFANA_TOKEN, or list workspaces in grafsync.yaml.
Then "grafsync doctor" tells whether it behaves as grafsync assumes.
Replace ${EXAMPLE_FILE} first: "grafsync export" writes what is live there.
`;
}

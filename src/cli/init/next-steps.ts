import { describeSettings } from './ci-settings.js';
import { GITLAB_INCLUDED_FILE } from './gitlab-pipeline.js';
import { COPY_FOLDER } from './release-copy.js';
import type { Refresh, Scaffold } from './scaffold.js';
import { EXAMPLE_FILE } from './templates.js';

export function describeScaffold({ written, owner, release, ci }: Scaffold): string {
  const parts = [
    written.map((file) => `Wrote ${file}\n`).join('') + (release ? describeRefresh(release) : ''),
    owner !== undefined && firstSteps(owner, written.includes(EXAMPLE_FILE)),
    owner !== undefined && !ci && 'For a pipeline: grafsync init --ci github, or --ci gitlab\n',
    written.some((file) => file.endsWith(GITLAB_INCLUDED_FILE)) &&
      `Your .gitlab-ci.yml stays as it is. It needs the stages test and deploy, and this:\n  include:\n    - local: ${GITLAB_INCLUDED_FILE}\n`,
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
  return `The owner is "${owner}". Next:
  grafsync validate                   check the files
  grafsync sandbox                    in another shell: a simulated Grafana, and the two variables to export
  grafsync plan                       see what would change
  grafsync apply                      make it so

For a real Grafana, set GRAFANA_URL and GRAFANA_TOKEN, or list workspaces in grafsync.yaml.
Then "grafsync doctor" tells whether it behaves as grafsync assumes.
${hasExample ? `Replace ${EXAMPLE_FILE} first: "grafsync export --dir datasources" writes what is live there.\n` : ''}`;
}

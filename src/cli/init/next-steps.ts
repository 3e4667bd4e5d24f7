import { SCHEMA_FOLDER } from '../../load/editor-line.js';
import type { Scaffold } from './scaffold.js';
import { EXAMPLE_FILE } from './templates.js';

export function describeScaffold({ written, owner, directory }: Scaffold): string {
  const listed = written.map((file) => (file.startsWith(SCHEMA_FOLDER) ? `${SCHEMA_FOLDER}/, for your editor` : file));
  return [
    [...new Set(listed)].map((file) => `Wrote ${file}\n`).join(''),
    ...(owner === undefined ? [] : [firstSteps(owner, written.includes(EXAMPLE_FILE))]),
    directory === undefined ? 'For GitHub workflows: grafsync init --ci github\n' : githubSteps(directory),
  ].join('\n');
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

function githubSteps(directory: string): string {
  const subfolder = directory === '' ? '' : `  variable GRAFSYNC_DIRECTORY         ${directory}\n`;
  return `Before you push, set these on GitHub, under Settings > Secrets and variables > Actions.
Always:
  variable GRAFSYNC_GIT_URL           the git URL of your copy of grafsync; a secret instead, if it holds a token
  variable GRAFSYNC_REF               the full commit id, or the tag, to run
${subfolder}Unless grafsync.yaml lists workspaces:
  variable GRAFANA_URL                Grafana's address
  secret   GRAFANA_TOKEN              the token of a service account with the Admin role
For Amazon Managed Grafana, Secrets Manager or SSM (the package's docs/ci.md has the trust policy):
  variable AWS_REGION                 such as eu-west-1
  variable AWS_PLAN_ROLE              the ARN of the role for plan and drift, which read no secrets
  variable AWS_APPLY_ROLE             the ARN of the role for apply
For secrets from variables or files, so that apply sends them only when they change:
  secret   GRAFSYNC_FINGERPRINT_KEY   the output of "openssl rand -hex 32"
Any other variable that your files refer to goes under "env" in the last step of each workflow.
`;
}

import { Repo, sandboxForTest, source } from '../support/cli.js';
import { startBackend } from '../support/backend.js';
import { commitAll, git } from '../support/job-shell.js';

export const STAGES = ['dev', 'staging', 'prod'] as const;

export const logs = (fields: object = {}) =>
  source('logs', {
    url: '${BACKEND}/${STAGE}',
    basicAuth: true,
    basicAuthUser: 'grafana',
    secureJsonData: { basicAuthPassword: '${PASSWORD_${STAGE}}' },
    ...fields,
  });

/** Each stage has a sandbox, a token and a password of its own. They are listed last to first. */
export async function threeStages() {
  const [dev, staging, prod] = await Promise.all(STAGES.map(() => sandboxForTest()));
  const sandboxes = { dev, staging, prod };
  const workspace = (name: string, after: string[]) => ({
    url: sandboxes[name].url,
    token: `\${${name.toUpperCase()}_TOKEN}`,
    vars: { STAGE: name },
    after,
  });
  const config = {
    owner: 'team',
    workspaces: {
      prod: workspace('prod', ['dev', 'stag*']),
      staging: workspace('staging', ['dev']),
      dev: workspace('dev', []),
    },
  };
  const repo = new Repo();
  repo.write('grafsync.yaml', config);
  repo.declare([logs()]);
  const tokens = { DEV_TOKEN: dev.token, STAGING_TOKEN: staging.token, PROD_TOKEN: prod.token };
  const backend = await startBackend();
  const paths = () => STAGES.map((name) => sandboxes[name].org().get('logs')?.url.replace(backend, ''));
  return { repo, config, tokens, backend, paths };
}

/** Gives the new tip. */
export function mergeOrdinaryCommit(repo: Repo, message: string) {
  git(repo, 'checkout', '--quiet', '-B', 'topic');
  commitAll(repo);
  git(repo, 'checkout', '--quiet', 'main');
  git(repo, 'merge', '--quiet', '--no-ff', `--message=${message}`, 'topic');
  return git(repo, 'rev-parse', 'HEAD');
}

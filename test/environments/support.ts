import { Repo, sandboxForTest } from '../support/cli.js';

export const ACCOUNTS = [
  { name: 'payments', id: '111122223333' },
  { name: 'search', id: '444455556666' },
];

/** A repository for dev and prod, each on its own sandbox. `configure` writes grafsync.yaml anew. */
export async function twoStages(env: Record<string, string> = {}) {
  const [dev, prod] = await Promise.all([sandboxForTest(), sandboxForTest()]);
  const repo = new Repo({ DEV_TOKEN: dev.token, PROD_TOKEN: prod.token, ...env });
  const configure = ({ shared = {}, devVars = {}, prodVars = {}, inProd = {} } = {}) =>
    repo.write('grafsync.yaml', {
      owner: 'team',
      prune: true,
      vars: { accounts: ACCOUNTS, ...shared },
      workspaces: {
        dev: { url: dev.url, token: '${DEV_TOKEN}', vars: { STAGE: 'dev', ...devVars } },
        prod: { url: prod.url, token: '${PROD_TOKEN}', vars: { STAGE: 'prod', ...prodVars }, ...inProd },
      },
    });
  configure();
  return { repo, configure, dev: dev.org(), prod: prod.org() };
}

export const uidsIn = (org) =>
  org
    .all()
    .map(({ uid }) => uid)
    .sort();

export const stored = (org, uid: string) => org.all().find((source) => source.uid === uid);

/** Each diagnostic but notices as "workspace code [the line that it blames] message". */
export function told(repo: Repo, { report }): string[] {
  return report.diagnostics
    .filter(({ severity }) => severity !== 'notice')
    .map(({ workspace = 'all', code, file, line, message }) => {
      const blamed = line ? repo.read(file).split('\n')[line - 1].trim() : '';
      return `${workspace} ${code} [${blamed}] ${message}`;
    });
}

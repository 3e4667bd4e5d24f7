import { expect, it } from 'vitest';
import { apply, convert, exportWorkspace, list, plan, Secret } from '../../src/index.js';
import { isWrite, Repo, sandboxForTest, setUp, source } from '../support/cli.js';

async function twoWorkspaces() {
  const [dev, prod] = [await sandboxForTest(), await sandboxForTest()];
  const repo = new Repo({ DEV: dev.token, PROD: prod.token });
  repo.write('grafsync.yaml', {
    workspaces: { dev: { url: dev.url, token: '$DEV' }, prod: { url: prod.url, token: '$PROD' } },
  });
  repo.declare([source('a')]);
  return { dev, prod, repo, options: { cwd: repo.dir, env: repo.env } };
}

it('honours dryRun and workspace', async () => {
  const { dev, prod, repo, options } = await twoWorkspaces();
  expect(await apply({ ...options, workspace: 'dev', dryRun: true })).toMatchObject({
    workspaces: [{ name: 'dev', summary: { create: 1 } }],
  });
  expect(dev.requests.filter(isWrite)).toEqual([]);

  await plan({ ...options, out: 'plan.json' });
  prod.requests.length = 0;
  await apply({ ...options, workspace: ['dev'], plan: 'plan.json' });
  expect(prod.requests).toEqual([]);
  await repo.expectNoChanges('-w dev');
});

it.each([
  [apply, { dryrun: true }, 'Did you mean "dryRun"?'],
  [apply, { dryRun: 'true' }, 'takes true or false'],
  [apply, { workspaces: 'dev' }, 'takes a list'],
  [apply, { workspace: [] }, 'one or more'],
  [apply, { target: [] }, 'one or more'],
  [apply, { noPrune: true }, 'no option "noPrune"'],
  [apply, { uid: 'a' }, 'no option "uid"'],
  [apply, { env: undefined }, '"env"'],
  [list, { workspce: 'dev' }, 'Did you mean "workspace"?'],
  [exportWorkspace, { dir: 'out', dryRun: true }, 'no option "dryRun"'],
  [convert, { paths: [], files: [] }, 'no option "files"'],
])('refuses an option that it would not act on (%#)', async (command, wrong, advice) => {
  const { dev, prod, options } = await twoWorkspaces();
  expect((await command({ ...options, ...wrong })).diagnostics).toMatchObject([
    { severity: 'error', code: 'bad-option', message: expect.stringContaining(advice) },
  ]);
  expect([...dev.requests, ...prod.requests]).toEqual([]);
});

it('takes entries in memory, with references and Secrets, and prunes only what no file declares either', async () => {
  const { repo, org } = await setUp({}, { HOST: 'one.example' });
  const options = { cwd: repo.dir, env: repo.env, owner: 'team', strict: true };
  const secret = source('secret', { url: 'http://${HOST}', secureJsonData: { password: new Secret('pa$$word') } });
  expect((await apply({ ...options, datasources: [secret, source('old')] })).workspaces[0].status).toBe('ok');
  expect(org.get('secret')).toMatchObject({ url: 'http://one.example', secureJsonData: { password: 'pa$$word' } });

  repo.declare([source('filed')]);
  await repo.expectConverges('--owner team');
  await apply({ ...options, datasources: [secret], prune: true });
  expect(org.all().map(({ uid }) => uid)).toEqual(['secret', 'filed']);
  const { workspaces } = await plan({ ...options, datasources: [secret], prune: true });
  expect(workspaces[0].changes.map(({ action }) => action)).toEqual(['refresh']);
});

it('names a bad entry in memory by its place in the list', async () => {
  const { repo, org } = await setUp();
  const datasources = [
    source('a'),
    { name: 'No type' },
    source('b', { user: new Secret('x') }),
    source('c', { jsonData: { n: NaN } }),
    source('d', { secureJsonData: { password: undefined } }),
  ];
  const { diagnostics } = await apply({ cwd: repo.dir, env: repo.env, datasources });
  expect(diagnostics.map(({ file, line, code }) => `${file}:${line} ${code}`)).toEqual([
    '<datasources>:2 missing-key',
    '<datasources>:3 invalid-value',
    '<datasources>:4 invalid-value',
    '<datasources>:5 empty-secret',
  ]);
  expect(org.all()).toEqual([]);
});

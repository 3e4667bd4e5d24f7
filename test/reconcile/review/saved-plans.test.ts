import { expect, it } from 'vitest';
import { isWrite, sandboxForTest, setUp, source } from '../../support/cli.js';

const declared = (fields = {}) => ({
  apiVersion: 1,
  datasources: [source('a', { user: '${DB_USER}', ...fields }), source('new')],
});

async function reviewed() {
  const context = await setUp({}, { DB_USER: 'reader' });
  const { repo, org, sandbox } = context;
  repo.write('my files/a.yaml', {
    apiVersion: 1,
    datasources: [source('a', { jsonData: { token: 'first' } }), source('old')],
  });
  expect((await repo.run(['apply', '--yes', '--owner', 'team', 'my files'])).code).toBe(0);
  org.put(source('stray'));
  repo.write('my files/a.yaml', declared());
  expect(
    (await repo.run(['plan', 'my files', '--owner', 'team', '--prune', '--url', sandbox.url, '--out', 'plan.json']))
      .code,
  ).toBe(0);
  sandbox.requests.length = 0;
  return context;
}

it('remembers paths and options, asks nothing, and outlasts a comment and unrelated edits', async () => {
  const { repo, org } = await reviewed();
  repo.write('my files/a.yaml', `# a comment\n${repo.read('my files/a.yaml')}`);
  org.put({ uid: 'stray', user: 'edited' });
  const { code, actions } = await repo.json('apply --plan plan.json', { GRAFANA_URL: undefined });
  expect({ code, actions }).toEqual({ code: 0, actions: ['create new', 'update a', 'delete old', 'unmanaged stray'] });
  expect((await repo.run(['plan', 'my files', '--owner', 'team', '--prune', '--detailed-exitcode'])).code).toBe(0);
  expect((await repo.json('apply --plan plan.json')).codes).toEqual(['stale-plan']);
});

type Context = Awaited<ReturnType<typeof reviewed>>;
const ours = (uid: string) =>
  source(uid, { jsonData: { grafsync: JSON.stringify({ v: 1, uid, owner: 'team', version: 1 }) } });

it.each<[string, string, (context: Context) => unknown]>([
  ['a file', 'the desired state changed (a)', ({ repo }) => repo.write('my files/a.yaml', declared({ database: 'd' }))],
  ['a variable', 'the desired state changed (a)', ({ repo }) => (repo.env.DB_USER = 'admin')],
  [
    'a live field, with the same version',
    'the live content changed (a)',
    ({ org }) => org.put({ uid: 'a', database: 'd' }),
  ],
  [
    'a masked live field',
    'a masked field',
    ({ org }) => org.put({ uid: 'a', jsonData: { ...org.get('a')?.jsonData, token: 'second' } }),
  ],
  ['the source to delete', 'the live content changed (old)', ({ org }) => org.put({ uid: 'old', user: 'u' })],
  ['the source to create', 'the live content changed (new)', ({ org }) => org.put(source('new'))],
  ['one more to prune', 'the live content changed (more)', ({ org }) => org.put(ours('more'))],
  [
    'the workspace',
    'the workspace was',
    async ({ repo }) => {
      const other = await sandboxForTest();
      Object.assign(repo.env, { GRAFANA_URL: other.url, GRAFANA_TOKEN: other.token });
    },
  ],
])('is refused when %s moved', async (_, named, move) => {
  const context = await reviewed();
  await move(context);
  expect(await context.repo.run('apply --plan plan.json')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(named),
  });
  expect(context.sandbox.requests.filter(isWrite)).toEqual([]);
});

it('is refused under other options, when damaged, and when a later release saved it', async () => {
  const { repo } = await reviewed();
  expect((await repo.run('apply --plan plan.json --allow-in-use')).stderr).toContain(
    'the options changed (allowInUse)',
  );
  const saved = repo.read('plan.json');
  repo.write('plan.json', saved.replace('"formatVersion": 2', '"formatVersion": 3'));
  expect((await repo.run('apply --plan plan.json')).stderr).toContain('A later release');
  repo.write('plan.json', saved.slice(0, 200));
  expect(await repo.json('apply --plan plan.json')).toMatchObject({ code: 1, codes: ['bad-saved-plan'] });
});

it('is not saved when blocked, and leaves no earlier plan in its place', async () => {
  const { repo, org } = await reviewed();
  org.put({ uid: 'a', readOnly: true });
  expect((await repo.run(['plan', 'my files', '--owner', 'team', '--out', 'plan.json'])).code).toBe(1);
  org.put({ uid: 'a', readOnly: false });
  expect((await repo.json('apply --plan plan.json')).codes).toEqual(['bad-saved-plan']);
});

it('is refused when a masked setting gets another value, unless that is a secret', async () => {
  const { repo } = await setUp({}, { PASSWORD: 'one' });
  repo.declare([source('a', { url: 'http://me:${PASSWORD}@$__file{../host}' })]);
  repo.write('host', 'one.example');
  expect((await repo.run('plan --out plan.json')).code).toBe(0);
  repo.write('host', 'two.example');
  expect((await repo.run('apply --plan plan.json')).stderr).toContain('the desired state changed (a masked field)');
  repo.write('host', 'one.example');
  expect((await repo.run('apply --plan plan.json', { PASSWORD: 'two' })).code).toBe(0);
  await repo.expectNoChanges('', { PASSWORD: 'two' });
});

it('never takes the place of another kind of file', async () => {
  const { repo } = await setUp();
  repo.declare([source('a')]);
  const before = repo.read('datasources/main.yaml');
  expect(await repo.json('plan --out datasources/main.yaml')).toMatchObject({ code: 1, codes: ['file-exists'] });
  expect(repo.read('datasources/main.yaml')).toBe(before);
});

it('is refused when a source to delete has come into use, even with --allow-in-use', async () => {
  const { repo, org } = await setUp();
  org.put(source('old'));
  repo.declare([source('a')], { deleteDatasources: [{ uid: 'old' }] });
  await repo.run('plan --allow-in-use --out plan.json');
  org.addDashboard({ uid: 'd', title: 'D', panels: [{ datasource: 'old' }] });
  expect((await repo.json('apply --plan plan.json')).codes).toContain('stale-plan');
});

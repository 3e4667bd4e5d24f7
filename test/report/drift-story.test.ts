import { execFile, execFileSync } from 'node:child_process';
import { promisify } from 'node:util';
import { describe, expect, it } from 'vitest';
import { CLI, FINGERPRINT_KEY, isWrite, type Repo, sandboxForTest, setUp, source } from '../support/cli.js';

const entry = (fields = {}) => source('a', { jsonData: { timeout: 60 }, ...fields });

async function applied(fields = {}, env = {}) {
  const context = await setUp({}, { GRAFSYNC_FINGERPRINT_KEY: FINGERPRINT_KEY, ...env });
  const { repo, org } = context;
  repo.declare([entry(fields)]);
  await repo.expectConverges();
  const editInUi = (settings: object) => {
    const { jsonData, version } = org.get('a');
    org.put({ uid: 'a', jsonData: { ...jsonData, ...settings }, version: version + 1 });
  };
  return { ...context, editInUi };
}

type Context = Awaited<ReturnType<typeof applied>>;
const link = { label: 'L', targetUID: 'a' };

it.each<[string, string, object, (context: Context) => unknown]>([
  ['grafana', 'a setting in the UI', {}, ({ editInUi }) => editInUi({ timeout: 120 })],
  ['git', 'a setting in git', {}, ({ repo }) => repo.declare([entry({ user: 'u' })])],
  ['both', 'one in each', {}, ({ repo, editInUi }) => [editInUi({ timeout: 1 }), repo.declare([entry({ user: 'u' })])]],
  [
    'git',
    'an ignored one in the UI, and another in git',
    { ignore: ['jsonData.timeout'] },
    ({ repo, editInUi }) => [
      editInUi({ timeout: 1 }),
      repo.declare([entry({ user: 'u', ignore: ['jsonData.timeout'] })]),
    ],
  ],
  [
    'both',
    'an ignore that git drops',
    { ignore: ['jsonData.timeout'] },
    ({ repo, editInUi }) => [editInUi({ timeout: 1 }), repo.declare([entry()])],
  ],
  ['grafana', 'the default flag', { isDefault: true }, ({ org }) => org.put({ uid: 'a', isDefault: false })],
  [
    'grafana',
    'a correlation in the UI',
    { correlations: [link] },
    ({ org }) => org.addCorrelation({ sourceUID: 'a', targetUID: 'a' }),
  ],
  ['git', 'a correlation in git', { correlations: [link] }, ({ repo }) => repo.declare([entry({ correlations: [] })])],
  [
    'grafana',
    'a save of a source with a secret',
    { secureJsonData: { password: '$A' } },
    ({ editInUi }) => editInUi({}),
  ],
  ['git', 'a rotation', { secureJsonData: { password: '$A' } }, ({ repo }) => (repo.env.A = 'second')],
  ['unknown', 'a source that is missing', {}, ({ org }) => org.remove('a')],
  [
    'unknown',
    'an older marker',
    {},
    ({ editInUi }) => editInUi({ timeout: 1, grafsync: '{"v":1,"uid":"a","version":1}' }),
  ],
])('says that %s moved after %s', async (moved, _, fields, move) => {
  const context = await applied(fields, { A: 'first' });
  move(context);
  expect(await context.repo.json('drift')).toMatchObject({ code: 2, changes: [{ moved }] });
  await context.repo.expectConverges();
});

it('tells what happened, since which commit, and how to settle it', async () => {
  const { repo, sandbox, editInUi } = await applied({ user: 'first' });
  const git = (line: string) => execFileSync('git', line.split(' '), { cwd: repo.dir, encoding: 'utf8' }).trim();
  git('init -q');
  git('-c user.name=t -c user.email=t@example.com commit -q --allow-empty -m m');
  repo.declare([entry({ database: 'd' })]);
  await repo.expectConverges();
  editInUi({ timeout: 120, httpMethod: 'GET' });

  const { stdout } = await repo.run('drift');
  expect(
    stdout
      .replace(/\d{4}-.* UTC/, 'TIME')
      .replace(git('rev-parse HEAD').slice(0, 12), 'COMMIT')
      .replace(sandbox.url, 'URL'),
  ).toMatchInlineSnapshot(`
    "~ update A (uid a, prometheus), changed in Grafana: jsonData.httpMethod, jsonData.timeout
        ~ added in Grafana: jsonData.httpMethod "GET"
        ~ changed in Grafana: jsonData.timeout 60 → 120
        # since the apply of TIME, commit COMMIT
        # to revert it: grafsync apply --target a
        # to keep it: grafsync pull a
        # URL/connections/datasources/edit/a

    Drift: 1 changed.
    "
  `);
  expect((await repo.run('drift --format markdown')).stdout).toMatch(
    /! changed in Grafana: jsonData.timeout 60 → 120[^]*<a href="http/,
  );
  expect((await repo.json('drift')).changes[0].patch).toContainEqual({
    op: 'replace',
    path: '/jsonData/timeout',
    value: 60,
  });
  await repo.expectConverges('--target a');
});

it('adopts when both sides have made the same change, and that is no drift', async () => {
  const { repo, editInUi } = await applied();
  editInUi({ timeout: 120 });
  repo.declare([entry({ jsonData: { timeout: 120 } })]);
  expect((await repo.run('drift')).code).toBe(0);
  expect((await repo.expectConverges()).changes).toMatchObject([{ action: 'adopt', reasons: ['record-outdated'] }]);
});

it('needs no write for what git leaves to Grafana', async () => {
  const { repo, org, sandbox, editInUi } = await applied({
    jsonData: { list: ['a'] },
    ignore: ['jsonData.ui.deep', 'jsonData.list[1]'],
  });
  editInUi({ ui: { deep: 1 }, list: ['a', 'b'], pdcInjected: false });
  org.put({ uid: 'a', isDefault: false, basicAuthUser: 'from the UI' });
  sandbox.requests.length = 0;
  await repo.expectConverges();
  expect(sandbox.requests.filter(isWrite)).toEqual([]);
});

describe('without access to secrets', () => {
  const withPassword = (password: string) => ({ secureJsonData: { password } });

  it.each(['${B}', '$__ssm{/${STAGE}/a}', '$__file{a}'])(
    'a secret that is repointed to %s is a change',
    async (password) => {
      const { repo } = await applied(withPassword('${A}'), { STAGE: 'dev', A: 'same' });
      repo.declare([entry(withPassword(password))]);
      expect(await repo.json('plan --skip-secrets --detailed-exitcode', { A: undefined })).toMatchObject({
        code: 2,
        changes: [{ action: 'update', moved: 'git', secrets: [{ key: 'password', reason: 'repointed' }] }],
      });
    },
  );

  it('one whose path needs a variable that is not at hand is none', async () => {
    const { repo } = await setUp({}, { GRAFSYNC_FINGERPRINT_KEY: FINGERPRINT_KEY });
    repo.write('dev.txt', 'secret');
    repo.declare([entry(withPassword('$__file{../${STAGE}.txt}'))]);
    await repo.expectConverges('', { STAGE: 'dev' });
    await repo.expectNoChanges('--skip-secrets');
    expect((await repo.json('plan --skip-secrets', { STAGE: 'prod' })).actions).toEqual(['update a']);
  });
});

describe('a printed command does what it says and no more', () => {
  async function follow(repo: Repo, drift: string, which = 0) {
    const commands = [...(await repo.run(drift)).stdout.matchAll(/# to (?:revert|apply) it: grafsync (.*)/g)];
    const script = `"${process.execPath}" "${CLI}" ${commands[which][1]} --yes`;
    await promisify(execFile)('sh', ['-c', script], { cwd: repo.dir, env: repo.env });
  }

  it('for many sources, and for a uid that a shell would split', async () => {
    const { repo, org } = await setUp({ grafanaVersion: '10.4' });
    const uids = ['a', 'b', 'c', 'd', 'e', "f' $(g)"];
    repo.declare([...uids, 'hot'].map((uid) => source(uid, { url: 'http://git.example' })));
    await repo.expectConverges();
    for (const uid of uids) org.put({ uid, user: 'typed' });
    org.put({ uid: 'hot', url: 'http://hot-fix.example' });
    await follow(repo, 'drift --target ? --target f*');
    expect((await repo.json('drift')).actions).toEqual(['update hot']);
  });

  it('with the address, the settings file and the prune that drift was given', async () => {
    const { repo, sandbox } = await setUp();
    const other = await sandboxForTest();
    repo.write('team.yaml', { owner: 'team' });
    repo.declare([source('a'), source('b')]);
    await repo.expectConverges('--config team.yaml');
    repo.declare([source('a')]);
    repo.env.GRAFANA_URL = other.url;
    const flags = `--config team.yaml --url ${sandbox.url} --prune`;
    await follow(repo, `drift ${flags}`);
    expect(other.requests).toEqual([]);
    await repo.expectNoChanges(flags);
  });

  it('with the source that must give up its name', async () => {
    const { repo } = await setUp();
    repo.declare([source('a'), source('b')]);
    await repo.expectConverges();
    repo.declare([source('a', { name: 'B' }), source('b', { name: 'A' })]);
    await follow(repo, 'drift');
    await repo.expectNoChanges();
  });
});

it('an edit of a field whose secret is skipped is drift', async () => {
  const { repo, org } = await applied({ url: 'http://me:${DB_PASSWORD}@good.example' }, { DB_PASSWORD: 'a-password' });
  const skipping = () => repo.json('drift --skip-secrets', { DB_PASSWORD: undefined });
  expect((await skipping()).code).toBe(0);
  org.put({ uid: 'a', url: 'http://other.example' });
  expect(await skipping()).toMatchObject({
    code: 2,
    changes: [{ moved: 'grafana', reasons: ['skipped-field-changed'] }],
  });
  await repo.expectConverges();
  expect((await skipping()).code).toBe(0);
});

it('Markdown shows where two long values differ', async () => {
  const { repo, editInUi } = await applied({ jsonData: { note: `${'x'.repeat(400)}old` } });
  editInUi({ note: `${'x'.repeat(400)}new` });
  for (const command of ['plan', 'drift'])
    expect((await repo.run(`${command} --format markdown`)).stdout).toMatch(/xold"[^]*xnew"|xnew"[^]*xold"/);
});

it('a change that needs another does not give away its secret uid', async () => {
  const { repo } = await setUp({}, { UID_SECRET: 'a-hidden-uid' });
  const hidden = (name: string) => source('${UID_SECRET}', { name, url: 'http://b.example' });
  repo.declare([source('a'), hidden('B')]);
  await repo.expectConverges();
  repo.declare([source('a', { name: 'B' }), hidden('A')]);
  const { all, changes } = await repo.json('drift');
  expect(changes.find(({ uid }) => uid === 'a').needs).toHaveLength(1);
  expect(all).not.toContain('a-hidden-uid');
});

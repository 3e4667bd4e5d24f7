import { execFileSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { FINGERPRINT_KEY, isWrite, setUp, source } from '../support/cli.js';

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
    'git',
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

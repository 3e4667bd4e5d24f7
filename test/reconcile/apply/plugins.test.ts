import { expect, it } from 'vitest';
import { apply } from '../../../src/index.js';
import { isWrite, setUp, source } from '../../support/cli.js';

const REDIS = 'redis-datasource';
const ATHENA = 'grafana-athena-datasource';

it('installs what is listed first, waits for it, and touches no other', async () => {
  const { repo, sandbox } = await setUp({ amg: true, pluginSpreadMs: 300 });
  repo.declare([source('a', { type: REDIS })]);
  expect((await repo.run('plan')).stdout).toContain(`plugins: [${REDIS}]`);

  repo.write('grafsync.yaml', { plugins: [REDIS, ATHENA, 'loki'] });
  const { report, codes } = await repo.expectConverges();
  expect([report.workspaces[0].plugins, codes]).toMatchObject([
    [{ action: 'install', id: REDIS, outcome: 'applied', line: 2 }],
    [],
  ]);
  expect(sandbox.requests.filter(isWrite).map(({ path }) => path)).toEqual([
    `/api/plugins/${REDIS}/install`,
    '/api/datasources',
  ]);
  expect([sandbox.pluginVersion(REDIS), sandbox.pluginVersion(ATHENA)]).toEqual(['2.1.0', '1.0.0']);
  expect((await repo.run('drift', { GRAFANA_TOKEN: sandbox.addToken({ role: 'Viewer' }) })).code).toBe(0);
});

it("a pin alone is a change and drift, needs a yes, and a workspace's own wins", async () => {
  const { repo, sandbox } = await setUp({}, { AUTH: 'admin:admin' });
  repo.declare([]);
  const pin = (version: string) =>
    repo.write('grafsync.yaml', {
      plugins: [ATHENA],
      workspaces: { prod: { url: sandbox.url, token: '${AUTH}', plugins: [{ id: ATHENA, version }] } },
    });
  pin('2.0.0');
  expect(await repo.run('plan --detailed-exitcode --out plan.json')).toMatchObject({
    code: 2,
    stdout: expect.stringContaining(`~ update plugin ${ATHENA} (1.0.0 → 2.0.0), in prod`),
  });
  expect(await repo.run('drift --format markdown')).toMatchObject({
    code: 2,
    stdout: expect.stringContaining('### Plugins'),
  });
  expect((await repo.run('drift --format html')).stdout).toMatch(/Needs attention.*1\.0\.0 → 2\.0\.0/);
  expect((await repo.json('apply')).codes).toEqual(['not-confirmed']);

  pin('2.1.0');
  expect((await repo.json('apply --plan plan.json')).codes).toEqual(['stale-plan']);
  pin('2.0.0');
  sandbox.removePlugin(ATHENA);
  expect((await repo.json('apply --plan plan.json')).codes).toEqual(['stale-plan']);
  expect(sandbox.requests.filter(isWrite)).toEqual([]);
  expect((await repo.run('apply --yes')).stdout).toContain('1 plugin installed.');
  await repo.expectNoChanges();
});

it.each([
  [{ amg: true, pluginAdmin: false }, '2.0.0', 'plugin-admin-off', 'pluginAdminEnabled'],
  [{}, '2.0.0', 'plugin-admin-off', "server's admin"],
  [{ amg: true }, '3.0.0', 'rejected', 'version not supported'],
  [{ amg: true }, '9.0.0', 'rejected', 'version not found'],
])('%j refuses %s, and only its own sources wait', async (options, version, code, advice) => {
  const { repo, org } = await setUp(options);
  repo.write('grafsync.yaml', { plugins: [{ id: REDIS, version }] });
  repo.declare([source('a', { type: REDIS }), source('b')]);
  const result = await repo.json('apply --yes');
  expect([result.code, result.codes.sort()]).toEqual([1, ['not-attempted', code]]);
  expect(result.stdout).toContain(advice);
  expect(org.all().map(({ uid }) => uid)).toEqual(['b']);
});

it('does not take a plugin that comes and goes for installed', async () => {
  const { repo } = await setUp({ amg: true, pluginSpreadMs: 60_000 });
  repo.write('grafsync.yaml', { plugins: [REDIS] });
  repo.declare([]);
  const { diagnostics } = await apply({ env: repo.env, cwd: repo.dir, retryDelayMs: 0.1 });
  expect(diagnostics).toMatchObject([{ code: 'plugin-not-ready' }]);
});

it("--target keeps only its sources' plugins", async () => {
  const { repo, sandbox } = await setUp({ amg: true, pluginSpreadMs: 0 });
  repo.write('grafsync.yaml', { plugins: [REDIS, 'grafana-sentry-datasource'] });
  repo.declare([source('a', { type: REDIS })]);
  await repo.expectConverges('--target a');
  expect([sandbox.pluginVersion(REDIS), sandbox.pluginVersion('grafana-sentry-datasource')]).toEqual([
    '2.1.0',
    undefined,
  ]);
});

it.each([
  [['../x']],
  [[{ id: REDIS, version: '^2' }]],
  [[{ version: '1.0.0' }]],
  [[REDIS, { id: REDIS, version: '2.0.0' }]],
])('refuses plugins: %j', async (plugins) => {
  const { repo } = await setUp();
  repo.write('grafsync.yaml', { plugins });
  repo.declare([]);
  expect((await repo.json('plan')).report.diagnostics).toMatchObject([
    { code: 'invalid-value', file: 'grafsync.yaml' },
  ]);
});

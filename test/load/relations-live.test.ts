import { expect, test } from 'vitest';
import { liveBreaches } from '../../src/load/lint/live.js';
import { FINGERPRINT_KEY, setUp, source } from '../support/cli.js';

const ENV = { GRAFSYNC_FINGERPRINT_KEY: FINGERPRINT_KEY, PASSWORD: 'correct-horse' };
const signedIn = (fields = {}) => source('a', { basicAuth: true, basicAuthUser: 'reader', ...fields });

test('a secret is missing only if Grafana will not hold it either', async () => {
  const { repo, sandbox } = await setUp({}, ENV);
  repo.declare([signedIn()]);
  expect(await repo.json('validate --strict')).toMatchObject({ code: 0, codes: ['missing-secret'] });
  const refused = await repo.json('apply --yes --strict');
  expect(refused.code).toBe(1);
  expect(refused.report.diagnostics).toContainEqual(
    expect.objectContaining({ severity: 'warning', code: 'missing-secret', uid: 'a', line: 7 }),
  );

  const created = await fetch(`${sandbox.url}/api/datasources`, {
    method: 'POST',
    headers: { authorization: `Bearer ${sandbox.token}`, 'content-type': 'application/json' },
    body: JSON.stringify(signedIn({ access: 'proxy', secureJsonData: { basicAuthPassword: 'set by hand' } })),
  });
  expect(created.status).toBe(200);
  expect((await repo.expectConverges('--strict')).codes).toEqual([]);
});

test('a secret that the plan clears is missing', async () => {
  const { repo } = await setUp({}, ENV);
  repo.declare([signedIn({ secureJsonData: { basicAuthPassword: '${PASSWORD}' } })]);
  await repo.expectConverges('--strict');
  repo.declare([signedIn()]);
  expect((await repo.json('plan')).codes).toEqual(['missing-secret']);
  repo.declare([signedIn({ ignoreWarnings: ['missing-secret'] })]);
  expect((await repo.run('plan --strict')).code).toBe(0);
});

test.each([
  [{ grafanaVersion: '13' }, []],
  [{ grafanaVersion: '10.4', amg: true }, []],
  [{ grafanaVersion: '12.4', amg: true }, ['removed-setting']],
])('a signing Prometheus on %j earns %j', async (options, codes) => {
  const { repo } = await setUp(options);
  repo.declare([source('a', { jsonData: { sigV4Auth: true, sigV4Region: 'eu-west-1' } })]);
  expect((await repo.json('plan')).codes).toEqual(codes);
});

// The sandbox ends at 13.0.
test('a signing Prometheus is told of the Amazon plugin on Grafana 13.1', () => {
  const settings = source('a', { jsonData: { sigV4Auth: true } });
  const desired = { settings, secrets: new Map(), sensitive: [], ignore: [] };
  expect(liveBreaches(desired, { secrets: [], url: '', basicAuthUser: '' }, { version: [13, 1] })).toMatchObject([
    { code: 'removed-setting', message: expect.stringContaining('grafana-amazonprometheus-datasource') },
  ]);
});

test('a typo under ignore blocks the update that would remove what was meant', async () => {
  const { repo } = await setUp();
  repo.declare([source('a', { jsonData: { timeInterval: '30s' } })]);
  await repo.expectConverges();
  repo.declare([source('a', { ignore: ['jsonData.timeIntervall'] })]);
  const { code, stdout } = await repo.json('apply --yes');
  expect(code).toBe(1);
  expect(stdout).toContain('would lose jsonData.timeInterval');
});

test('a value from a file is judged, and not shown', async () => {
  const { repo } = await setUp();
  repo.write('datasources/timeout.txt', 'classified');
  repo.declare([source('a', { jsonData: { timeout: '$__file{timeout.txt}' } })]);
  const { codes, all } = await repo.json('plan');
  expect(codes).toEqual(['readable-secret', 'wrong-type']);
  expect(all).not.toContain('classified');
});

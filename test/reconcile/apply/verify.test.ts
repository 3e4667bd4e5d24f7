import { describe, expect, it, onTestFinished } from 'vitest';
import { openBackend } from '../../sandbox/helpers.js';
import { FINGERPRINT_KEY, isWrite, setUp, source } from '../../support/cli.js';
import { hasPrometheus, startPrometheus } from '../../support/prometheus.js';

const csv = (minRows: number) => ({ query: { scenarioId: 'csv_content', csvContent: 'a\n1\n2' }, minRows });
const testData = (uid: string, fields = {}) => ({ name: uid.toUpperCase(), uid, type: 'testdata', ...fields });
const verdicts = (results) => results.map(({ uid, check, status }) => `${uid} ${check} ${status}`);

describe('check', () => {
  it('runs health, queries and proxy paths past the cache, without secrets or other variables', async () => {
    const { repo, sandbox } = await setUp();
    const [up, down] = [await openBackend(), await openBackend({ status: 503 })];
    const web = source('web', {
      type: 'loki',
      url: '$URL',
      secureJsonData: { password: '$PASSWORD' },
      checks: [{ proxy: '/ready' }],
    });
    repo.declare([testData('data', { checks: [csv(2)] }), web, source('am', { type: 'alertmanager' })]);
    await repo.expectConverges('', { URL: up.url, PASSWORD: 'p' });
    const good = await repo.json('check');
    expect(good.code).toBe(0);
    expect(verdicts(good.report.workspaces[0].checks)).toEqual([
      'am health not-checked',
      'data health passed',
      'data checks[0] passed',
      'web health passed',
      'web checks[0] passed',
    ]);

    await repo.expectConverges('', { URL: down.url, PASSWORD: 'p' });
    repo.declare([testData('data', { checks: [csv(3)] }), web, source('absent')]);
    sandbox.requests.length = 0;
    const bad = await repo.json('check');
    expect(bad.code).toBe(1);
    expect(verdicts(bad.report.workspaces[0].checks)).toEqual([
      'absent health failed',
      'data health passed',
      'data checks[0] failed',
      'web health failed',
      'web checks[0] failed',
    ]);
    expect(bad.stderr).toContain(
      'datasources/main.yaml:7:9: error: "DATA" failed checks[0]: The query gave 2 rows, fewer than minRows (3).',
    );
    expect(sandbox.requests.filter(isWrite)).toEqual([]);
  });

  it('takes a missing or blocked health check for "not checked", and proxies by id where it must', async () => {
    const backend = await openBackend();
    for (const server of [{ grafanaVersion: '9.4' as const }, { grafanaVersion: '10.4' as const, amg: true }]) {
      const { repo, sandbox } = await setUp(server);
      if (server.amg)
        sandbox.intercept(({ path }) =>
          path.endsWith('/health') ? { kind: 'reply', status: 400, body: 'Bad Request: Not allowed.' } : undefined,
        );
      repo.declare([source('a', { url: backend.url, checks: [{ proxy: '/' }] })]);
      expect(verdicts((await repo.expectConverges('--verify')).report.workspaces[0].checks)).toEqual([
        'a health not-checked',
        'a checks[0] passed',
      ]);
    }
  });

  it("does not take a backend's refusal for a route that Grafana lacks", async () => {
    const { repo, org } = await setUp();
    const backend = await openBackend({ status: 400, body: { message: 'Not allowed for this tenant' } });
    org.put(source('a', { url: backend.url, type: 'alertmanager' }));
    repo.declare([source('a', { checks: [{ proxy: '/' }] })]);
    expect((await repo.json('check')).codes).toEqual(['check-failed']);
    expect(backend.seen).toHaveLength(1);
  });

  it('under --verify covers all that apply wrote, a refresh included, and all that drift sees', async () => {
    const { repo } = await setUp({}, { PASSWORD: 'p' });
    const entries = [
      testData('quiet'),
      testData('resent', { secureJsonData: { password: '$PASSWORD' }, checks: [csv(9)] }),
    ];
    repo.declare(entries);
    await repo.expectConverges();
    const applied = await repo.json('apply --yes --verify');
    expect(applied).toMatchObject({ code: 1, changes: [{ action: 'refresh', outcome: 'applied' }] });
    expect(verdicts(applied.report.workspaces[0].checks)).toEqual(['resent health passed', 'resent checks[0] failed']);
    const drifted = await repo.json('drift --verify --skip-secrets');
    expect(drifted).toMatchObject({ code: 1, report: { workspaces: [{ drift: false, checks: { length: 3 } }] } });
  });
});

describe('preflight', () => {
  it('writes nothing real when one trial fails, never takes the default, and cleans up', async () => {
    const { repo, org, sandbox } = await setUp();
    const before = [org.put(source('real', { isDefault: true }))];
    repo.declare([testData('good', { isDefault: true }), testData('bad', { checks: [csv(9)] })], {
      deleteDatasources: [{ uid: 'real' }],
    });
    const { code, codes, changes } = await repo.json('apply --yes --preflight');
    expect({ code, codes }).toEqual({ code: 1, codes: ['preflight-failed'] });
    expect(changes.map(({ outcome }) => outcome)).toEqual(Array(3).fill('not-attempted'));
    expect(org.all()).toEqual(before);
    expect(sandbox.requests.filter(({ method }) => method === 'DELETE')).toHaveLength(2);

    repo.declare([testData('good', { isDefault: false })], { deleteDatasources: [{ uid: 'real' }] });
    await repo.expectConverges('--preflight');
    expect(org.all()).toMatchObject([{ uid: 'good' }]);
  });

  it('does not try what relies on undeclared secrets or a minted external id', async () => {
    const { repo, org } = await setUp({ grafanaVersion: '13' });
    org.put(source('ui', { secureJsonData: { password: 'typed in the UI' } }));
    repo.declare([
      source('ui'),
      { name: 'CW', uid: 'cw', type: 'cloudwatch', jsonData: { authType: 'grafana_assume_role' } },
    ]);
    expect((await repo.expectConverges('--preflight')).report.workspaces[0].preflight).toMatchObject([
      { uid: 'cw', status: 'not-checked', message: expect.stringMatching(/^Not tried.*external id/) },
      { uid: 'ui', status: 'not-checked', message: expect.stringMatching(/^Not tried.*password/) },
    ]);
  });

  it('cleans up after SIGTERM; after SIGKILL plans ignore the leftover, and a later apply sweeps only our own', async () => {
    const { repo, org, sandbox } = await setUp();
    repo.write('grafsync.yaml', { owner: 'us', prune: true });
    repo.declare([testData('a')]);
    for (const signal of ['SIGTERM', 'SIGKILL'] as const) {
      const run = repo.start('apply --yes --preflight');
      const reacted = new Promise((resolve) =>
        run.child.on('exit', resolve).stderr.on('data', (text) => text.includes('Stopping') && resolve(text)),
      );
      sandbox.intercept(async ({ path }) => {
        if (path.endsWith('/health') && run.child.kill(signal)) await reacted;
        return undefined;
      });
      expect((await run.finished).code).not.toBe(0);
      expect(org.all()).toHaveLength(signal === 'SIGKILL' ? 1 : 0);
    }
    sandbox.intercept(undefined);
    const [young] = org.all();
    for (const owner of ['us', 'them']) {
      const marker = {
        ...JSON.parse(young.jsonData.grafsync as string),
        uid: owner,
        owner,
        createdAt: Date.now() - 16 * 60_000,
      };
      org.put(source(owner, { jsonData: { grafsync: JSON.stringify(marker) } }));
    }
    expect((await repo.expectConverges()).actions).toEqual(['create a']);
    expect(org.all().map(({ uid }) => uid)).toEqual([young.uid, 'them', 'a']);
  });
});

it('on a real Prometheus, a wrong password fails preflight and leaves the live source as it was', async ({ skip }) => {
  skip(!hasPrometheus, 'prometheus is not installed');
  const prometheus = await startPrometheus();
  onTestFinished(() => prometheus.stop());
  const { repo, org } = await setUp({}, { PASSWORD: prometheus.password, GRAFSYNC_FINGERPRINT_KEY: FINGERPRINT_KEY });
  const checks = [{ query: { expr: 'up', instant: true }, minRows: 1 }, { proxy: '/api/v1/status/buildinfo' }];
  repo.declare([
    source('prom', {
      url: prometheus.url,
      basicAuth: true,
      basicAuthUser: prometheus.user,
      secureJsonData: { basicAuthPassword: '$PASSWORD' },
      checks,
    }),
  ]);
  const applied = await repo.expectConverges('--preflight --verify');
  expect(verdicts(applied.report.workspaces[0].checks)).toEqual([
    'prom health passed',
    'prom checks[0] passed',
    'prom checks[1] passed',
  ]);

  const before = org.all();
  expect(await repo.json('apply --yes --preflight', { PASSWORD: 'wrong' })).toMatchObject({
    code: 1,
    codes: Array(3).fill('preflight-failed'),
  });
  expect(org.all()).toEqual(before);
  expect((await repo.run('check')).code).toBe(0);
  expect((await repo.run('query prom --expr vector(7) --from now-10s --interval-ms 5000')).stdout).toMatch(
    /^Time +Value\n(\S+Z {2}7\n){2,}/m,
  );
  expect(JSON.parse((await repo.run('proxy prom /api/v1/status/buildinfo')).stdout).data.version).toMatch(/^\d+\./);
});

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { doctor } from '../../src/commands/doctor.js';
import { ASSUMPTIONS } from '../../src/reconcile/doctor/list.js';
import { GRAFANA_VERSIONS } from '../../src/sandbox/index.js';
import { answers, messageOf, NO_ROUTE, replies, statuses, tampered, withStatus } from '../reconcile/doctor/support.js';
import { Repo, ROOT, sandboxForTest, setUp, source } from '../support/cli.js';
import { FakeAmg, WORKSPACE_ID } from '../support/fake-amg.js';
import { FakeSecretsManager } from '../support/fake-aws-stores.js';
import { FakeAws } from '../support/fake-aws.js';

const WRITES = ASSUMPTIONS.filter(
  ({ id, kind }) => kind === 'writes' && !/^(permissions|label-rules|caching)/.test(id),
).map(({ id }) => id);
const REAL = source('real', { isDefault: true, secureJsonData: { password: 'stored' } });
const isChange = ({ method }: { method: string }) => method !== 'GET';

const quickly = (repo: Repo, env = {}) =>
  doctor({ env: { ...repo.env, ...env }, cwd: repo.dir, write: true, retryDelayMs: 1 });

describe.each(GRAFANA_VERSIONS.flatMap((grafanaVersion) => [false, true].map((amg) => ({ grafanaVersion, amg }))))(
  'Grafana $grafanaVersion, AMG $amg',
  (options) => {
    it('passes, empty or not, and is left as it was', async () => {
      const { repo, org, sandbox } = await setUp(options);
      const empty = await repo.json('doctor --write');
      expect(empty, empty.stderr).toMatchObject({ code: 0, codes: [] });
      // Without access control and a forced default, nothing proves that the workspace is empty.
      const untried = options.amg && options.grafanaVersion === '9.4' ? ['default-moves'] : [];
      expect(WRITES.filter((id) => statuses(empty.report)[id] !== 'ok')).toEqual(untried);
      expect(org.all()).toEqual([]);

      const before = org.put(REAL);
      sandbox.requests.length = 0;
      const filled = await repo.json('doctor --write');
      expect(filled, filled.stderr).toMatchObject({ code: 0, codes: [] });
      expect(WRITES.filter((id) => statuses(filled.report)[id] !== 'ok')).toEqual(['default-moves']);
      expect(org.all()).toEqual([before]);
      expect(sandbox.requests.filter(({ body }) => body?.isDefault)).toEqual([]);
    });
  },
);

it('tries permissions, label rules and caching where there are any', async () => {
  const { repo, org } = await setUp({ enterprise: true });
  const rows = ['permissions-write', 'label-rules-write', 'caching-write'];
  const found = async () =>
    Object.entries(statuses(await quickly(repo))).flatMap(([id, status]) => (rows.includes(id) ? status : []));
  expect(await found()).toEqual(['ok', 'not-tried', 'ok']);
  org.addTeam('SRE');
  expect(await found()).toEqual(['ok', 'ok', 'ok']);
  expect(org.all()).toEqual([]);
});

it('only reads without --write, and needs no files', async () => {
  const { repo, org, sandbox } = await setUp({ enterprise: true });
  org.put(REAL);
  const { code, report } = await repo.json('doctor');
  expect(code).toBe(0);
  expect(sandbox.requests.filter(isChange)).toEqual([]);
  expect(report).toEqual({
    formatVersion: 1,
    workspaces: [
      {
        name: 'default',
        findings: ASSUMPTIONS.map(({ id, kind }) => ({
          id,
          status: kind === 'reads' ? 'ok' : 'not-tried',
          message: expect.any(String),
        })),
      },
    ],
    diagnostics: [],
  });
});

it('tells a Viewer so, and writes nothing with that token', async () => {
  const { repo, sandbox } = await setUp();
  const { code, stdout, stderr } = await repo.run('doctor --write', {
    GRAFANA_TOKEN: sandbox.addToken({ role: 'Viewer' }),
  });
  expect(code).toBe(1);
  expect(stdout).toMatch(/^differs +role +.*Viewer.*Admin role/m);
  expect(stderr).toContain('[assumption-differs]');
  expect(sandbox.requests.filter(isChange)).toEqual([]);
});

it('takes an outage for an error, not for a difference', async () => {
  const { repo, sandbox } = await setUp();
  sandbox.intercept(() => ({ kind: 'reply', status: 502 }));
  const diagnosis = await quickly(repo);
  expect(diagnosis.diagnostics).toMatchObject([{ severity: 'error', code: 'server-error' }]);
  expect(new Set(Object.values(statuses(diagnosis)))).toEqual(new Set(['not-tried']));
});

describe('temporary sources', () => {
  it.each([
    ['a brief 403 after a create', { forbiddenAfterCreate: 2 }],
    ['version 0 on read', { losesVersionOnRead: true }],
    ['a list that is cut before them', { listLimit: 1 }],
    ['MySQL', { caseInsensitiveNames: true }],
  ])('pass and are removed with %s', async (_, options) => {
    const { repo, org } = await setUp(options);
    const before = org.put({ ...REAL, name: 'A' });
    expect((await quickly(repo)).diagnostics).toEqual([]);
    expect(org.all()).toEqual([before]);
  });

  it('pass and are removed without any route by uid', async () => {
    const { repo, org, sandbox } = await setUp();
    const before = org.put(REAL);
    const GRAFANA_URL = await tampered(sandbox, answers(/datasources\/uid\/[^/]+$/, NO_ROUTE));
    const diagnosis = await quickly(repo, { GRAFANA_URL });
    expect(diagnosis.diagnostics).toEqual([]);
    for (const id of ['read', 'update', 'delete']) expect(messageOf(diagnosis, id)).toContain('by id');
    expect(org.all()).toEqual([before]);
  });

  it('pass and are removed when every third write loses its reply', async () => {
    const { repo, org, sandbox } = await setUp();
    let writes = 0;
    sandbox.intercept((request) => (isChange(request) && writes++ % 3 === 0 ? { kind: 'lose-reply' } : undefined));
    expect((await quickly(repo)).diagnostics).toEqual([]);
    expect(org.all()).toEqual([]);
  });

  it('are removed when the run fails', async () => {
    const { repo, org, sandbox } = await setUp();
    sandbox.intercept(({ method }) => (method === 'PUT' ? { kind: 'drop' } : undefined));
    const diagnosis = await quickly(repo);
    expect(diagnosis.diagnostics).toMatchObject([{ severity: 'error', code: 'connection-broken' }]);
    expect(statuses(diagnosis)).toMatchObject({ create: 'ok', update: 'not-tried', delete: 'not-tried' });
    expect(org.all()).toEqual([]);
  });

  it.each(['POST', 'PUT'])('are removed after an interrupt during a %s', async (during) => {
    const { repo, org, sandbox } = await setUp();
    const { child, output, finished } = repo.start('doctor --write --format json');
    sandbox.intercept(async ({ method }) => {
      if (method !== during) return undefined;
      sandbox.intercept(undefined);
      child.kill('SIGINT');
      await vi.waitUntil(() => output.stderr.includes('Stopping'), { timeout: 10_000 });
      return undefined;
    });
    const { code, stdout } = await finished;
    expect(code).toBe(1);
    expect(JSON.parse(stdout).diagnostics).toMatchObject([{ code: 'interrupted' }]);
    expect(org.all()).toEqual([]);
  });

  it('are reported when they cannot be removed, ignored by a plan, and swept by a later apply', async () => {
    const { repo, org, sandbox } = await setUp();
    repo.write('grafsync.yaml', { owner: 'team' });
    const denied = { kind: 'reply', status: 403, body: { message: 'Permission denied' } } as const;
    sandbox.intercept(({ method }) => (method === 'DELETE' ? denied : undefined));
    expect((await quickly(repo)).diagnostics.map(({ code }) => code)).toContain('preflight-leftover');
    expect(new Set(org.all().map(({ url }) => new URL(url).hostname))).toEqual(new Set(['grafsync-doctor.invalid']));

    sandbox.intercept(undefined);
    repo.declare([source('a')]);
    expect((await repo.json('plan')).actions).toEqual(['create a']);
    for (const { uid, jsonData } of org.all()) {
      const aged = { ...JSON.parse(jsonData.grafsync), createdAt: Date.now() - 3_600_000 };
      org.put({ uid, jsonData: { grafsync: JSON.stringify(aged) } });
    }
    await repo.expectConverges();
    expect(org.all().map(({ uid }) => uid)).toEqual(['a']);
  });

  it('leave a default alone that the token cannot see', async () => {
    const { repo, org, sandbox } = await setUp();
    const before = org.put(REAL);
    const narrow = replies(/permissions$/, (all) => ({ ...all, 'datasources:read': ['datasources:uid:other'] }));
    const hide = replies(/^GET \/api\/datasources$/, (rows) => rows.filter(({ uid }) => uid !== 'real'));
    const GRAFANA_URL = await tampered(sandbox, async (call) => (await narrow(call)) ?? hide(call));
    expect(statuses(await quickly(repo, { GRAFANA_URL }))['default-moves']).toBe('not-tried');
    expect(org.all()).toEqual([before]);
  });
});

describe('AWS', () => {
  async function setUpAmg(settings: object = {}) {
    const [sandbox, aws] = await Promise.all([sandboxForTest({ amg: true }), FakeAws.start()]);
    const repo = new Repo(aws.env);
    const amg = { workspaceId: WORKSPACE_ID, serviceAccount: 'grafsync' };
    repo.write('grafsync.yaml', { workspaces: { prod: { amg, ...settings } } });
    return { repo, org: sandbox.org(), amg: new FakeAmg(aws, sandbox) };
  }

  it('is signed in to, and keeps no token', async () => {
    const { repo, org, amg } = await setUpAmg();
    const { code, report, stderr } = await repo.json('doctor --write');
    expect(code, stderr).toBe(0);
    expect(statuses(report)).toMatchObject({ 'aws-identity': 'ok', create: 'ok' });
    expect([org.all(), amg.tokens]).toEqual([[], []]);
  });

  it('names the permission that is missing, and not the workspace id, which is part of its host', async () => {
    const { repo, amg } = await setUpAmg();
    amg.denied.add('CreateWorkspaceServiceAccountToken');
    const { code, codes, all } = await repo.json('doctor');
    expect({ code, codes }).toEqual({ code: 1, codes: ['amg-sign-in'] });
    expect(all).toContain('Allow grafana:CreateWorkspaceServiceAccountToken.');
    expect(all).not.toContain(WORKSPACE_ID);
  });

  it.each([
    ['refuses the role', {}, 'trust policy'],
    ['cannot be reached', { AWS_ENDPOINT_URL: 'http://127.0.0.1:9' }, 'ECONNREFUSED'],
  ])('gives advice without an address when it %s', async (_, env, advice) => {
    const { repo } = await setUpAmg({ aws: { roleArn: 'arn:aws:iam::999988887777:role/canary' } });
    const { code, report, all } = await repo.json('doctor', env);
    expect(code).toBe(1);
    expect(withStatus(report, 'differs')).toEqual(['aws-identity']);
    expect(messageOf(report, 'aws-identity')).toContain(advice);
    expect(all).not.toMatch(/canary|999988887777|127\.0\.0\.1/);
  });
});

describe('secret references', () => {
  it('are read, and a failing one is named by its place alone', async () => {
    const aws = await FakeAws.start();
    const store = new FakeSecretsManager(aws);
    const { repo } = await setUp({}, { ...aws.env, CANARY_ONE: 'canary-value-1' });
    store.put('canary/db', 'canary-value-2');
    const secureJsonData = { a: '${CANARY_ONE}', b: '$__secretsmanager{canary/db}' };
    repo.declare([source('canary', { secureJsonData })]);
    const good = await repo.json('doctor');
    expect(good.code, good.stderr).toBe(0);
    expect(messageOf(good.report, 'secret-references')).toContain('2 fields');

    store.denied.add('canary/db');
    const bad = await repo.json('doctor');
    expect(bad.code).toBe(1);
    expect(withStatus(bad.report, 'differs')).toEqual(['secret-references']);
    expect([good, bad].map(({ report }) => statuses(report)['aws-identity'])).toEqual(['ok', 'ok']);
    expect(messageOf(bad.report, 'secret-references')).toContain('datasources/main.yaml:9.');
    expect(bad.stderr).toMatch(/main.yaml:9:\d+: error: .*secretsmanager:GetSecretValue.*\[store-failed\]/);
    expect(good.all + bad.all).not.toMatch(/canary/i);
  });

  it('are not called readable when a file cannot be parsed', async () => {
    const { repo } = await setUp();
    repo.write('datasources/main.yaml', 'datasources: [');
    const { code, codes, report } = await repo.json('doctor');
    expect({ code, codes }).toEqual({ code: 1, codes: ['yaml-syntax'] });
    expect(statuses(report)).toMatchObject({ 'secret-references': 'not-tried', list: 'ok' });
  });
});

it.each(['text', 'json', 'markdown'])('a fleet in %s names no host, source or secret', async (format) => {
  const [good, talkative, closed] = await Promise.all([
    sandboxForTest({ subPath: 'canary' }),
    sandboxForTest(),
    sandboxForTest(),
  ]);
  await closed.close();
  const said = { message: 'canary.example refuses CANARY' };
  talkative.org().put(source('canary'));
  talkative.org().addDashboard({ uid: 'canary', title: 'Canary' });
  talkative.intercept(({ path, method }) =>
    path.includes('canary') || method === 'PUT' ? { kind: 'reply', status: 400, body: said } : undefined,
  );
  const repo = new Repo({ GOOD: good.token, TALKATIVE: talkative.token });
  repo.write('grafsync.yaml', {
    workspaces: {
      good: { url: good.url, token: '${GOOD}' },
      talkative: { url: talkative.url, token: '${TALKATIVE}' },
      down: { url: closed.url, token: '${GOOD}' },
      rejected: { url: good.url, token: '${TALKATIVE}' },
      tokenless: { url: good.url },
    },
  });
  repo.declare([source('canary', { jsonData: { canaryPassword: 'canary' }, secureJsonData: { canary: 'canary' } })]);

  const { code, all, stdout, stderr } = await repo.run(`doctor --write --format ${format}`);
  expect(code).toBe(1);
  expect(all).not.toMatch(/canary|127\.0\.0\.1|glsa_/i);
  for (const name of ['good', 'talkative', 'down', 'rejected', 'tokenless']) expect(stdout).toContain(name);
  expect(stdout).toMatch({ text: /^ok +marker /m, json: /"id": "marker"/, markdown: /^\| ok \| `marker` /m }[format]);
  expect(stderr).toMatch(/\[down\] .*ECONNREFUSED.*\[unreachable\]/);
  expect(stderr).toMatch(/\[rejected\] .*\[unauthorized\]/);
  expect(stderr).toMatch(/\[tokenless\] .*\[no-credential\]/);
  expect(stderr).toMatch(/\[talkative\] .*read, update.*\[assumption-differs\]/);
  expect(stderr).not.toContain('[good]');
});

it('the manual lists every assumption', () => {
  const page = readFileSync(join(ROOT, 'docs/doctor.md'), 'utf8');
  expect(ASSUMPTIONS.filter(({ id }) => !page.includes(`| \`${id}\` |`))).toEqual([]);
});

it('does not blame the role for a 403 from something in front of Grafana', async () => {
  const { repo, sandbox } = await setUp();
  sandbox.intercept(() => ({ kind: 'reply', status: 403, body: { message: 'Forbidden' } }));
  const { code, report } = await repo.json('doctor');
  expect(code).toBe(1);
  expect(messageOf(report, 'list')).toContain('network access control');
  expect(statuses(report).role).not.toBe('differs');
});

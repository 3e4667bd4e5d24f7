import { describe, expect, it } from 'vitest';
import type { Fault, Sandbox } from '../../../src/sandbox/index.js';
import { isWrite, setUp, source } from '../../support/cli.js';

const many = (amount: number, fields = {}) => Array.from({ length: amount }, (_, index) => source(`s${index}`, fields));

/** Each distinct write meets the fault the first time that it is sent. */
function failEachWriteOnce(sandbox: Sandbox, fault: Fault) {
  const seen = new Set();
  sandbox.intercept((request) => {
    const key = JSON.stringify([request.method, request.path, request.body]);
    return isWrite(request) && !seen.has(key) && seen.add(key) ? fault : undefined;
  });
}

describe('one apply converges through', () => {
  it.each<Fault>([
    { kind: 'reply', status: 429 },
    { kind: 'reply', status: 502, body: '<html>Bad gateway</html>' },
    { kind: 'drop' },
    { kind: 'lose-reply' },
    { kind: 'fail-after-commit' },
    { kind: 'fail-after-commit', status: 404 },
    { kind: 'truncate' },
    { kind: 'hang' },
    { kind: 'hang-after-commit' },
  ])('%o on a create, an update, a correlation and a delete, each of which takes effect once', async (fault) => {
    const { repo, org, sandbox } = await setUp();
    org.put(source('a'));
    org.put(source('old'));
    const correlations = [{ targetUID: 'new', label: 'l', config: { field: 'f' } }];
    repo.declare([source('a', { user: 'u', correlations }), source('new')], { deleteDatasources: [{ uid: 'old' }] });
    failEachWriteOnce(sandbox, fault);
    await repo.expectConverges('--timeout 1');
    expect(org.all()).toMatchObject([
      { uid: 'a', version: 2 },
      { uid: 'new', version: 1 },
    ]);
    expect(org.correlations()).toHaveLength(1);
  });

  it('a server that fails overlapping writes, by narrowing to one at a time', async () => {
    const { repo, sandbox } = await setUp({ failOverlappingWrites: true, latencyMs: 2 });
    repo.declare(many(60));
    await repo.expectConverges();
    const statuses = sandbox.requests.filter(isWrite).map(({ status }) => status);
    expect(statuses).toContain(500);
    expect(statuses.slice(-15)).not.toContain(500);
  });

  it('a brief 403 after a create', async () => {
    const { repo, sandbox } = await setUp({ forbiddenAfterCreate: 2 });
    repo.declare([source('a', { isDefault: false })]);
    await repo.expectConverges();
    expect(sandbox.requests.map(({ status }) => status)).toContain(403);
  });

  it('a server that refuses every request until its Retry-After has passed', async () => {
    const { repo, sandbox } = await setUp();
    repo.declare([source('a')]);
    let opensAt: number | undefined;
    sandbox.intercept(() =>
      Date.now() < (opensAt ??= Date.now() + 950)
        ? { kind: 'reply', status: 429, headers: { 'retry-after': '1' } }
        : undefined,
    );
    await repo.expectConverges();
    expect(sandbox.requests.filter(({ status }) => status === 429)).toHaveLength(1);
  });

  it('names that MySQL takes for the same', async () => {
    const { repo, org } = await setUp({ caseInsensitiveNames: true });
    org.put(source('old', { name: 'Influxdb' }));
    repo.declare([source('new', { name: 'InfluxDB' })], { deleteDatasources: [{ name: 'Influxdb' }] });
    await repo.expectConverges();
  });
});

it('reports a concurrent save as a conflict, leaves it be, and applies the rest', async () => {
  const { repo, org, sandbox } = await setUp();
  for (const uid of ['a', 'b']) org.put(source(uid));
  repo.declare([source('a', { user: 'git' }), source('b', { user: 'git' }), source('c')]);
  sandbox.intercept(({ method, path }) => {
    if (method === 'PUT' && path.endsWith('/a')) org.put({ uid: 'a', user: 'ui', version: 2 });
    if (method === 'POST') org.put(source('c', { user: 'ui' }));
    return undefined;
  });
  const { code, codes, changes } = await repo.json('apply --yes');
  expect({ code, codes }).toEqual({ code: 1, codes: ['conflict', 'conflict'] });
  expect(changes.map(({ outcome }) => outcome)).toEqual(['failed', 'failed', 'applied']);
  expect(org.all().map(({ user }) => user)).toEqual(['ui', 'git', 'ui']);
  sandbox.intercept(undefined);
  await repo.expectConverges();
});

it('does not take the default back from a source that got it during the run', async () => {
  const { repo, org, sandbox } = await setUp();
  org.put(source('a', { isDefault: true }));
  repo.declare([source('a', { name: 'Renamed' })]);
  sandbox.intercept(({ path }) => {
    if (path.startsWith('/api/search'))
      for (const row of [source('ui', { isDefault: true }), { uid: 'a', isDefault: false }]) org.put(row);
    return undefined;
  });
  await repo.expectConverges();
  expect(org.all().filter(({ isDefault }) => isDefault)).toMatchObject([{ uid: 'ui' }]);
});

it('skips only what depends on a failed change', async () => {
  const { repo, org, sandbox } = await setUp();
  org.put(source('a', { jsonData: { alertmanagerUid: 'linked' } }));
  for (const uid of ['linked', 'old']) org.put(source(uid));
  repo.declare([source('a', { name: 'Z' }), source('heir', { name: 'A' }), source('free')], {
    deleteDatasources: [{ uid: 'linked' }, { uid: 'old' }],
  });
  sandbox.intercept(({ method }) =>
    method === 'PUT' ? { kind: 'reply', status: 400, body: { message: 'bad request data' } } : undefined,
  );
  const { changes } = await repo.json('apply --yes');
  expect(Object.fromEntries(changes.map(({ uid, outcome }) => [uid, outcome]))).toEqual({
    a: 'failed',
    heir: 'not-attempted',
    linked: 'not-attempted',
    free: 'applied',
    old: 'applied',
  });
  sandbox.intercept(undefined);
  await repo.expectConverges();
});

it('keeps the old default, and a linked source whose name is wanted, when the change that frees them fails', async () => {
  const { repo, org, sandbox } = await setUp();
  for (const row of [
    source('a', { isDefault: true }),
    source('old'),
    source('linker', { jsonData: { dbConnectionDatasourceName: 'OLD' } }),
  ])
    org.put(row);
  const entries = [
    source('a', { isDefault: false }),
    source('b', { isDefault: true }),
    source('linker'),
    source('heir', { name: 'OLD' }),
  ];
  repo.declare(entries, { deleteDatasources: [{ uid: 'old' }] });
  sandbox.intercept(({ method, path }) =>
    method === 'POST' || (method === 'PUT' && path.endsWith('linker')) ? { kind: 'reply', status: 400 } : undefined,
  );
  expect((await repo.run('apply --yes')).code).toBe(1);
  expect(org.all()).toMatchObject([{ uid: 'a', isDefault: true }, { uid: 'old' }, { uid: 'linker' }]);
  sandbox.intercept(undefined);
  await repo.expectConverges();
});

it.each<[string, Fault, string]>([
  ['asks for a long pause', { kind: 'reply', status: 429, headers: { 'retry-after': '300' } }, ''],
  ['hangs', { kind: 'hang' }, '--timeout 0.7'],
  ['hangs during preflight', { kind: 'hang' }, '--timeout 0.7 --preflight'],
])('stops sending to a workspace that %s', async (_, fault, flags) => {
  const { repo, org, sandbox } = await setUp();
  org.put(source('first'));
  repo.declare(many(100));
  sandbox.intercept((request) => (isWrite(request) ? fault : undefined));
  const { code, changes } = await repo.json(`apply --yes --concurrency 4 ${flags}`);
  expect(code).toBe(1);
  expect(sandbox.requests.filter(isWrite).length).toBeLessThan(15);
  expect(changes.filter(({ outcome }) => outcome === 'not-attempted').length).toBeGreaterThan(80);
});

it('does not claim to have created a source that a shorter list had hidden', async () => {
  const { repo } = await setUp({ listLimit: 1 });
  repo.declare(many(2));
  expect((await repo.run('apply --yes')).code).toBe(0);
  expect(await repo.run('apply --yes')).toMatchObject({ code: 1, stderr: expect.stringContaining('datasource_limit') });
});

it('gives up on a workspace whose token dies, and accounts for every change', async () => {
  const { repo, sandbox, org } = await setUp();
  repo.declare(many(40));
  sandbox.intercept(() => {
    if (org.all().length === 5) sandbox.revokeToken(sandbox.token);
    return undefined;
  });
  const { code, stdout } = await repo.run('apply --yes --concurrency 1');
  expect({ code, last: stdout.trimEnd().split('\n').at(-1) }).toEqual({
    code: 1,
    last: expect.stringContaining('5 created, 0 updated, 0 deleted, 3 failed, 32 not attempted'),
  });
  sandbox.intercept(undefined);
  await repo.expectConverges('', { GRAFANA_TOKEN: sandbox.addToken() });
});

it.each<[string, Fault]>([
  [
    'unexpected-reply',
    { kind: 'reply', status: 200, headers: { 'content-type': 'text/html' }, body: '<html>Sign in</html>' },
  ],
  ['unexpected-reply', { kind: 'reply', status: 200, body: { items: [] } }],
  ['unexpected-reply', { kind: 'reply', status: 404, body: '<html>nginx</html>' }],
  ['unexpected-reply', { kind: 'reply', status: 404, body: { message: 'Not Found' } }],
  ['redirect', { kind: 'reply', status: 302, headers: { location: '/login' } }],
  ['rate-limited', { kind: 'reply', status: 429, headers: { 'retry-after': '3600' } }],
  ['connection-broken', { kind: 'truncate' }],
  ['timeout', { kind: 'hang' }],
])('%s in place of JSON is an error, never an empty workspace or a missing source (%#)', async (expected, fault) => {
  const { repo, org, sandbox } = await setUp();
  org.put(source('a'));
  repo.declare([source('a')]);
  const broken = async (route: string) => {
    sandbox.intercept(({ path }) => (path === route ? fault : undefined));
    const { code, codes, actions } = await repo.json(`drift --timeout ${fault.kind === 'hang' ? 0.7 : 30}`);
    expect({ code, codes, actions }).toEqual({ code: 1, codes: [expected], actions: [] });
  };
  await broken('/api/datasources');
  await broken('/api/datasources/uid/a');
  expect(sandbox.requests.map(({ path }) => path)).not.toContain('/login');
});

it('looks past a list that is cut at 5,000, and then cannot call anything unused', async () => {
  const { repo, org } = await setUp();
  for (const row of [...many(5000), source('zz-uid'), source('zz-name'), source('zz-old')]) org.put(row);
  const entries = [source('zz-uid'), source('zz-name', { uid: undefined }), source('zz-new')];
  repo.declare(entries);
  const { actions, codes } = await repo.expectConverges();
  expect(actions.filter((action) => !action.startsWith('unmanaged'))).toEqual([
    'create zz-new',
    'adopt zz-name',
    'adopt zz-uid',
  ]);
  expect(codes).toEqual(['list-cut']);
  repo.declare(entries, { deleteDatasources: [{ name: 'ZZ-OLD' }] });
  expect((await repo.json('plan')).codes).toContain('usage-unknown');
});

describe('interruption', () => {
  it.each(['SIGINT', 'SIGTERM'] as const)(
    '%s lets requests in flight finish and reports each change',
    async (signal) => {
      const { repo, org, sandbox } = await setUp();
      org.put(source('first'));
      repo.declare(many(12));
      const run = repo.start('apply --yes --concurrency 2 --format json');
      const stopping = new Promise((resolve) =>
        run.child.stderr.on('data', (text) => text.includes('Stopping') && resolve(text)),
      );
      let writes = 0;
      sandbox.intercept(async (request) => {
        if (isWrite(request) && ++writes === 6) run.child.kill(signal);
        if (writes > 4) await stopping;
        return undefined;
      });
      const { code, stdout } = await run.finished;
      const outcomes = JSON.parse(stdout).workspaces[0].changes.flatMap(({ outcome }) => outcome ?? []);
      expect(code).toBe(1);
      expect(outcomes.toSorted()).toEqual([...Array(6).fill('applied'), ...Array(6).fill('not-attempted')]);
      expect(org.all()).toHaveLength(7);
      sandbox.intercept(undefined);
      await repo.expectConverges();
    },
  );

  it.each([1, 2, 3, 4, 5, 6])(
    'SIGKILL at write %i of a name swap and reuse is finished by the next apply',
    async (fatal) => {
      const { repo, org, sandbox } = await setUp();
      const ids = ['a', 'b', 'c', 'old'].map((uid) => org.put(source(uid, { isDefault: uid === 'a' })).id);
      const entries = [
        source('a', { name: 'B' }),
        source('b', { name: 'C', isDefault: true }),
        source('c', { name: 'A' }),
        source('new', { name: 'OLD' }),
      ];
      repo.declare(entries, { deleteDatasources: [{ uid: 'old' }] });
      const run = repo.start('apply --yes --concurrency 1');
      let writes = 0;
      sandbox.intercept((request) => {
        if (isWrite(request) && ++writes === fatal) run.child.kill('SIGKILL');
        return undefined;
      });
      expect((await run.finished).code).toBeNull();

      await repo.expectConverges();
      expect(org.all()).toMatchObject(
        entries.map(({ uid, name }, index) => ({
          uid,
          name,
          isDefault: uid === 'b',
          ...(uid !== 'new' && { id: ids[index] }),
        })),
      );
    },
  );
});

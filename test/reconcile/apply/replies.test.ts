import { describe, expect, it } from 'vitest';
import { FINGERPRINT_KEY, isWrite, setUp, source } from '../../support/cli.js';
import { editingJson, relayTo } from '../../support/relay.js';

const ENV = { PASSWORD: 'first', GRAFSYNC_FINGERPRINT_KEY: FINGERPRINT_KEY };
const entry = (fields = {}) =>
  source('a', { jsonData: { timeout: 5 }, secureJsonData: { password: '$PASSWORD' }, ...fields });

describe('a write that Grafana takes and does not store fails', () => {
  it.each<[string, (sent) => unknown]>([
    ['secureJsonData.password', (sent) => delete sent.secureJsonData],
    ['jsonData.timeout', (sent) => delete sent.jsonData.timeout],
    ['url', (sent) => (sent.url += '/')],
    ['the marker', (sent) => delete sent.jsonData.grafsync],
    ['the uid', (sent) => delete sent.uid],
  ])('on create: %s', async (lost, edit) => {
    const { repo, sandbox } = await setUp({}, ENV);
    repo.declare([entry()]);
    const GRAFANA_URL = await relayTo(sandbox.url, { request: editingJson(edit) });
    const { code, changes, codes, stderr } = await repo.json('apply --yes', { GRAFANA_URL });
    expect({ code, codes, outcome: changes[0].outcome }).toEqual({ code: 1, codes: ['not-stored'], outcome: 'failed' });
    expect(stderr).toContain(`did not store ${lost}`);
    expect(sandbox.requests.at(-1).method).toBe('POST');
  });

  it.each<[string, object, (sent) => unknown]>([
    ['the removal of jsonData.timeout', { jsonData: {} }, (sent) => (sent.jsonData.timeout = 5)],
    ['the removal of secureJsonData.password', { secureJsonData: {} }, (sent) => delete sent.secureJsonData],
    ['secureJsonData.kept', { user: 'u' }, (sent) => (sent.secureJsonData.kept = '')],
    ['isDefault', { isDefault: false }, (sent) => (sent.isDefault = true)],
  ])('on update: %s', async (lost, fields, edit) => {
    const { repo, sandbox, org } = await setUp({}, ENV);
    repo.declare([entry()]);
    await repo.expectConverges();
    org.put({ uid: 'a', secureJsonData: { password: 'first', kept: 'from the UI' } });
    repo.declare([entry(fields)]);
    const GRAFANA_URL = await relayTo(sandbox.url, { request: editingJson(edit) });
    expect(await repo.run('apply --yes', { GRAFANA_URL })).toMatchObject({
      code: 1,
      stderr: expect.stringContaining(`did not store ${lost}.`),
    });
    await repo.expectConverges();
  });

  it('in a correlation', async () => {
    const { repo, sandbox } = await setUp();
    repo.declare([source('a', { correlations: [{ label: 'L', description: 'd', targetUID: 'a' }] })]);
    const GRAFANA_URL = await relayTo(sandbox.url, { request: editingJson((sent) => delete sent.description) });
    expect((await repo.json('apply --yes', { GRAFANA_URL })).codes).toEqual(['not-stored']);
    await repo.expectConverges();
  });
});

it.each<[string, (source) => unknown]>([
  [
    'adds fields',
    (stored) =>
      Object.assign(stored, {
        extra: 1,
        jsonData: { ...stored.jsonData, added: true },
        secureJsonFields: { ...stored.secureJsonFields, more: true },
      }),
  ],
  ["has no uid, as in Amazon's guide", (stored) => delete stored.uid],
])('a reply that %s is a success', async (_, edit) => {
  const { repo, sandbox } = await setUp({}, ENV);
  repo.env.GRAFANA_URL = await relayTo(sandbox.url, {
    reply: editingJson(({ datasource }) => datasource && edit(datasource)),
  });
  for (const user of ['one', 'two']) {
    repo.declare([entry({ user })]);
    await repo.expectConverges();
  }
  expect(sandbox.requests.filter(isWrite)).toHaveLength(2);
});

it("does not take another run's write for its own", async () => {
  const { repo, sandbox, org } = await setUp({}, { PASSWORD: 'first' });
  repo.declare([entry()]);
  await repo.run('apply --yes');
  for (const fault of [undefined, { kind: 'drop' } as const]) {
    sandbox.intercept(async ({ method }) => {
      if (method !== 'PUT') return undefined;
      sandbox.intercept(undefined);
      await repo.run('apply --yes', { PASSWORD: 'theirs' });
      return fault;
    });
    expect(await repo.json('apply --yes', { PASSWORD: 'ours' })).toMatchObject({
      code: 1,
      codes: expect.arrayContaining(['conflict']),
    });
    expect(org.get('a').secureJsonData.password).toBe('theirs');
  }
});

it('finds that a create was committed, though it answered 403', async () => {
  const { repo, sandbox } = await setUp();
  repo.declare([source('a')]);
  sandbox.intercept(({ method }) => (method === 'POST' ? { kind: 'fail-after-commit', status: 403 } : undefined));
  await repo.expectConverges();
});

it('keeps a source that became the default during the run', async () => {
  const { repo, sandbox, org } = await setUp();
  org.put(source('old'));
  repo.declare([source('a')], { deleteDatasources: [{ uid: 'old' }] });
  sandbox.intercept(({ method }) => {
    if (method === 'POST') org.put({ uid: 'old', isDefault: true });
  });
  expect((await repo.json('apply --yes')).codes).toContain('conflict');
  expect(org.get('old')).toBeDefined();
});

describe('where a read gives version 0', () => {
  it('a secret is no drift, and a rotation still is', async () => {
    const { repo, org } = await setUp({ losesVersionOnRead: true }, ENV);
    repo.declare([entry()]);
    await repo.expectConverges();
    await repo.expectConverges('', { PASSWORD: 'second' });
    expect(org.get('a').secureJsonData.password).toBe('second');
  });

  it('a concurrent save is not overwritten', async () => {
    const { repo, org, sandbox } = await setUp({ losesVersionOnRead: true });
    org.put(source('a'));
    repo.declare([source('a', { user: 'ours' }), source('first', { isDefault: true })]);
    sandbox.intercept(({ method }) => {
      if (method === 'POST') org.put({ uid: 'a', user: 'theirs', version: 2 });
    });
    expect((await repo.json('apply --yes')).codes).toEqual(['conflict']);
    expect(org.get('a').user).toBe('theirs');
  });
});

it('writes an ignored number back with all of its digits', async () => {
  const { repo, sandbox, org } = await setUp();
  org.put(source('a', { jsonData: { ids: ['BIG'], other: 'BIG' } }));
  repo.declare([source('a', { ignore: ['jsonData.ids'], jsonData: { other: 1 } })]);
  repo.env.GRAFANA_URL = await relayTo(sandbox.url, {
    reply: (body) => body.replaceAll('"BIG"', '9007199254740993'),
    request: (body) => body.replaceAll('9007199254740993', '"BIG"'),
  });
  await repo.expectConverges();
  expect(org.get('a').jsonData).toMatchObject({ ids: ['BIG'], other: 1 });
});

describe('preflight', () => {
  const healthy = { name: 'Test', uid: 'test', type: 'grafana-testdata-datasource' };

  it('removes its source where GET by uid is missing, also after a lost reply', async () => {
    const { repo, sandbox, org } = await setUp();
    repo.declare([healthy]);
    let creates = 0;
    sandbox.intercept(({ method, path }) => {
      if (method === 'POST' && ++creates === 1) return { kind: 'lose-reply' };
      return method === 'GET' && /uid\/[^/]+$/.test(path)
        ? { kind: 'reply', status: 404, body: { message: 'Not found' } }
        : undefined;
    });
    expect((await repo.expectConverges('--preflight')).codes).toEqual([]);
    expect(org.all()).toMatchObject([{ uid: 'test' }]);
  });

  it('is not held up by a dead source that only gains a marker', async () => {
    const { repo, org } = await setUp();
    org.put(source('dead'));
    repo.declare([healthy, source('dead')]);
    expect((await repo.expectConverges('--preflight')).actions).toEqual(['create test', 'adopt dead']);
  });
});

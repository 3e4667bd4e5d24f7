import { describe, expect, it, onTestFinished } from 'vitest';
import { connect, GrafanaError, Secret } from '../../src/index.js';
import type { SandboxOptions } from '../../src/sandbox/index.js';
import { openBackend } from '../sandbox/helpers.js';
import { sandboxForTest } from '../support/cli.js';

async function open(options: SandboxOptions = {}) {
  const sandbox = await sandboxForTest(options);
  const client = await connect({ url: sandbox.url, auth: sandbox.token, retryDelayMs: 1 });
  onTestFinished(() => client.close());
  return { sandbox, client };
}

const input = (name: string, fields = {}) => ({
  name,
  type: 'prometheus',
  access: 'proxy',
  url: 'http://127.0.0.1:9',
  ...fields,
});

describe.each(['9.4', '10.4', '12.4'] as const)('on Grafana %s', (grafanaVersion) => {
  it('lists more correlations than a page holds', async () => {
    const { client, sandbox } = await open({ grafanaVersion });
    const { uid } = await client.create(input('a'));
    const org = sandbox.org();
    for (let index = 0; index < 1001; index++) org.addCorrelation({ uid: `c${index}`, sourceUID: uid, targetUID: uid });
    expect(await client.correlations.list()).toHaveLength(1001);
  });

  it.each(['plain', 'a/b 100% sure?', '..', '#&é'])('reaches the source named %s by every route', async (name) => {
    const { client, sandbox } = await open({ grafanaVersion });
    const backend = await openBackend({ body: { ok: true } });
    const created = await client.create(
      input(name, { url: backend.url, secureJsonData: { a: new Secret('wrapped'), b: 'bare' } }),
    );
    const { id, uid } = created;
    expect(sandbox.org().get(uid)?.secureJsonData).toEqual({ a: 'wrapped', b: 'bare' });
    expect(await client.list()).toMatchObject([{ id, uid, name }]);
    for (const found of [await client.getByUid(uid), await client.getByName(name), await client.getById(id)])
      expect(found).toEqual(created);
    expect(await client.idByName(name)).toBe(id);

    expect(await client.updateByUid(uid, { ...created, user: 'one' })).toMatchObject({ user: 'one', version: 2 });
    await expect(client.updateById(id, created)).rejects.toMatchObject({ code: 'conflict', status: 409 });
    expect(await client.updateById(id, { ...created, user: 'two', version: 2 })).toMatchObject({ user: 'two' });
    expect(await client.proxyByUid(uid, '/a b?q=é')).toMatchObject({ status: 200, body: '{"ok":true}' });
    await client.proxyById(id, 'push', { method: 'POST', body: '{"a":1}' });
    expect(backend.seen).toMatchObject([
      { path: '/a%20b?q=%C3%A9' },
      { method: 'POST', path: '/push', body: '{"a":1}' },
    ]);

    await client.deleteByName(name);
    await client.deleteByUid((await client.create(input(name))).uid);
    await client.deleteById((await client.create(input(name))).id);
    expect([await client.getByUid(uid), await client.getByName(name), await client.idByName(name)]).toEqual([
      undefined,
      undefined,
      undefined,
    ]);
    await expect(client.deleteByUid(uid)).rejects.toBeInstanceOf(GrafanaError);
  });
});

it('names the replacement of a route that the server lacks', async () => {
  const { client } = await open({ grafanaVersion: '13' });
  const { id } = await client.create(input('a'));
  const expectNames = (request: Promise<unknown>, replacement: string) =>
    expect(request).rejects.toMatchObject({ code: 'route-missing', message: expect.stringContaining(replacement) });
  await expectNames(client.getById(id), 'getByUid');
  await expectNames(client.updateById(id, input('a')), 'updateByUid');
  await expectNames(client.deleteById(id), 'deleteByUid');
  await expectNames(client.proxyById(id, '/'), 'proxyByUid');
  await expectNames(client.legacyQuery({ from: 'now-5m', to: 'now', queries: [] }), '/api/ds/query');

  const amg = await open({ grafanaVersion: '10.4', amg: true });
  await expectNames(amg.client.updateByUid((await amg.client.create(input('a'))).uid, input('a')), 'updateById');
});

it('decodes typed frames, and the series of the legacy route from a canned reply', async () => {
  const { client, sandbox } = await open();
  const { uid, id } = await client.create(input('test', { type: 'testdata' }));
  const range = { from: 'now-5m', to: 'now' };
  const queries = [{ refId: 'B', datasource: { uid }, scenarioId: 'csv_content', csvContent: 'host,load\nweb,1.5' }];
  expect(await client.query({ ...range, queries })).toMatchObject([
    {
      refId: 'B',
      frames: [
        {
          fields: [
            { name: 'host', type: 'string', values: ['web'] },
            { name: 'load', type: 'number', values: [1.5] },
          ],
        },
      ],
    },
  ]);
  expect(await client.health(uid)).toMatchObject({ status: 'passed' });

  const series = [
    {
      name: 'load',
      tags: { host: 'web' },
      points: [
        [1.5, 1000],
        [null, 2000],
      ],
    },
  ];
  sandbox.intercept(() => ({
    kind: 'reply',
    status: 200,
    body: { results: { A: { refId: 'A', series, tables: null } } },
  }));
  expect(await client.legacyQuery({ ...range, queries: [{ refId: 'A', datasourceId: id }] })).toEqual([
    { refId: 'A', series },
  ]);
  expect(sandbox.requests.at(-1)).toMatchObject({
    method: 'POST',
    path: '/api/tsdb/query',
    body: { queries: [{ datasourceId: id }] },
  });
});

it.each(['/../../../org', '/%2e%2E/x', '/a/..%2f..', '/x?orgId=2'])(
  'refuses the proxy path %s before sending it',
  async (path) => {
    const { client, sandbox } = await open();
    await expect(client.proxyByUid('a', path)).rejects.toMatchObject({ code: 'bad-proxy-path' });
    expect(sandbox.requests).toEqual([]);
  },
);

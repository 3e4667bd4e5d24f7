import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { loopbackTarget } from '../../src/sandbox/backends/loopback-client.js';
import type { Body, Send } from '../contract/http.js';
import { hasPrometheus, startPrometheus } from '../support/prometheus.js';
import { NO_CACHE, openBackend, openSandbox, SOURCES, source } from './helpers.js';

const PROXY = `${SOURCES}/proxy/uid/a`;
const HEALTH = `${SOURCES}/uid/a/health`;

async function query(send: Send, model: object, range = { from: 'now-1m', to: 'now' }): Promise<Body> {
  const queries = [{ datasource: { uid: 'a' }, ...model }];
  return (await send('POST', '/api/ds/query', { ...range, queries }, NO_CACHE)).body.results.A;
}

describe('the loopback rule', () => {
  it.each([
    ['http://127.8.9.10:9090/prefix', '127.8.9.10'],
    ['https://LOCALHOST', '127.0.0.1'],
    ['localhost:5432', '127.0.0.1'],
    ['http://[::1]:9090', '::1'],
    ['', undefined],
    ['http://prometheus.invalid', undefined],
    ['http://127.0.0.1.invalid', undefined],
    ['http://localhost@host.invalid', undefined],
    ['http://192.0.2.1', undefined],
    ['ftp://127.0.0.1', undefined],
  ])('takes %j to mean %s', (url, address) => {
    expect(loopbackTarget(url)?.address).toBe(address);
  });

  it('does not dial a name, even one that leads to loopback', async () => {
    const backend = await openBackend();
    const { org, send } = await openSandbox();
    org.put(source('a', { url: backend.url.replace('127.0.0.1', 'backend.localhost') }));
    const message = expect.stringContaining('only dials loopback');
    expect(await send('GET', HEALTH)).toEqual({ status: 400, body: { status: 'ERROR', message } });
    expect(await send('GET', `${PROXY}/x`)).toMatchObject({ status: 502, body: { message } });
    expect(await query(send, { expr: 'up' })).toEqual({ status: 502, error: message });
    expect(backend.seen).toEqual([]);
  });

  it('follows no redirect', async () => {
    const elsewhere = await openBackend();
    const backend = await openBackend({ status: 302, headers: { location: elsewhere.url } });
    const { org, send } = await openSandbox();
    org.put(source('a', { url: backend.url }));
    expect((await send('GET', `${PROXY}/x`)).status).toBe(302);
    expect((await send('GET', HEALTH)).body.status).toBe('ERROR');
    expect(elsewhere.seen).toEqual([]);
  });

  it('does not loop through a source that points back at the proxy', async () => {
    const { sandbox, org, send } = await openSandbox();
    const signIn = { basicAuth: true, basicAuthUser: 'admin', secureJsonData: { basicAuthPassword: 'admin' } };
    org.put(source('a', { url: sandbox.url + PROXY, ...signIn }));
    expect((await send('GET', `${PROXY}/x`)).status).toBe(508);
  });
});

describe('the proxy', () => {
  it("forwards the call with the source's credentials in place of the caller's", async () => {
    const backend = await openBackend({ status: 201, body: { made: true } });
    const { org, send } = await openSandbox();
    org.put(source('a', { url: `${backend.url}/prefix/` }));
    expect(await send('POST', `${PROXY}/a%2Fb?q=1`, { n: 1 })).toEqual({ status: 201, body: { made: true } });
    expect(backend.seen).toMatchObject([{ method: 'POST', path: '/prefix/a%2Fb?q=1', body: '{"n":1}' }]);
    expect(backend.seen[0]?.headers).not.toHaveProperty('authorization');

    const secureJsonData = { basicAuthPassword: 'p', httpHeaderValue1: 'team-a' };
    org.put({
      uid: 'a',
      basicAuth: true,
      basicAuthUser: 'u',
      jsonData: { httpHeaderName1: 'X-Tenant' },
      secureJsonData,
    });
    await send('GET', PROXY, undefined, NO_CACHE);
    expect(backend.seen[1]?.headers).toMatchObject({ authorization: `Basic ${btoa('u:p')}`, 'x-tenant': 'team-a' });
  });

  it("turns a backend's 401 into a 400", async () => {
    const { org, send } = await openSandbox();
    org.put(source('a', { url: (await openBackend({ status: 401 })).url }));
    expect(await send('GET', PROXY)).toEqual({ status: 400, body: 'Authentication to data source failed' });
  });
});

describe('the data source cache', () => {
  it('serves old settings for five seconds, unless it is bypassed', async () => {
    vi.useFakeTimers({ toFake: ['Date'] });
    onTestFinished(() => void vi.useRealTimers());
    const backend = await openBackend();
    const { send } = await openSandbox();
    const moveTo = (path: string) => send('PUT', `${SOURCES}/uid/a`, source('a', { url: backend.url + path }));

    expect((await send('GET', PROXY)).status).toBe(404);
    await send('POST', SOURCES, source('a', { url: `${backend.url}/1` }));
    await send('GET', PROXY);
    await moveTo('/2');
    vi.setSystemTime(Date.now() + 4999);
    await send('GET', PROXY);
    vi.setSystemTime(Date.now() + 1);
    await send('GET', PROXY);
    await moveTo('/3');
    await send('GET', PROXY, undefined, NO_CACHE);
    expect(backend.seen.map(({ path }) => path)).toEqual(['/1/', '/1/', '/2/', '/3/']);
  });
});

describe('health checks', () => {
  it.for([
    ['9.4', 'prometheus', 404, { message: 'Not found' }],
    ['9.4', 'jaeger', 503, { message: 'Plugin unavailable' }],
    ['9.4', 'grafana-testdata-datasource', 500, { message: 'Unable to find datasource plugin' }],
    ['10.4', 'tempo', 404, { messageId: 'plugin.notImplemented' }],
    ['12.4', 'no-such-plugin', 404, { messageId: 'plugin.notRegistered' }],
    ['12.4', 'testdata', 200, { status: 'OK' }],
    ['12.4', 'loki', 200, { status: 'OK' }],
    ['12.4', 'mysql', 400, { status: 'ERROR', message: 'the sandbox does not speak the protocol of MySQL' }],
  ] as const)('on %s answer for %s with %i', async ([grafanaVersion, type, status, body]) => {
    const { org, send } = await openSandbox({ grafanaVersion });
    org.put(source('a', { type, url: (await openBackend()).url }));
    expect(await send('GET', HEALTH)).toMatchObject({ status, body });
  });
});

describe('TestData', () => {
  async function openTestData(): Promise<Send> {
    const { org, send } = await openSandbox();
    org.put(source('a', { type: 'testdata' }));
    return send;
  }

  it('types the columns of CSV content', async () => {
    const csvContent = 'time,n,ok,note\r\n1000,1.5,true,"a, ""b"""\r\n\r\n2000,,false,c\n';
    const [{ schema, data }] = (await query(await openTestData(), { scenarioId: 'csv_content', csvContent })).frames;
    expect(schema.fields.map(({ type }: Body) => type)).toEqual(['time', 'number', 'boolean', 'string']);
    expect(data.values).toEqual([
      [1000, 2000],
      [1.5, null],
      [true, false],
      ['a, "b"', 'c'],
    ]);
  });

  it('spreads metric values over the range', async () => {
    const model = { scenarioId: 'csv_metric_values', stringInput: '1, null,3' };
    const { frames } = await query(await openTestData(), model, { from: '1000', to: '3000' });
    expect(frames[0].data.values).toEqual([
      [1000, 2000, 3000],
      [1, null, 3],
    ]);
  });

  it('says which scenarios it runs', async () => {
    expect((await query(await openTestData(), { scenarioId: 'random_walk' })).error).toContain('csv_content');
  });
});

it('checks, queries and proxies a real Prometheus with the stored password', async ({ skip }) => {
  skip(!hasPrometheus, 'prometheus is not on PATH');
  const prometheus = await startPrometheus();
  onTestFinished(() => prometheus.stop());
  const { org, send } = await openSandbox();
  const signIn = { basicAuth: true, basicAuthUser: prometheus.user };
  org.put(source('a', { url: prometheus.url, ...signIn, secureJsonData: { basicAuthPassword: prometheus.password } }));

  expect((await send('GET', HEALTH)).body.status).toBe('OK');
  expect((await send('GET', `${PROXY}/api/v1/status/buildinfo`)).body.status).toBe('success');
  expect((await query(send, { expr: 'up', instant: true, legendFormat: '{{job}}' })).frames).toMatchObject([
    {
      schema: { name: 'self', fields: [{ type: 'time' }, { labels: { job: 'self' } }] },
      data: { values: [[expect.any(Number)], [1]] },
    },
  ]);
  const range = await query(send, { expr: 'vector(0) / 0', intervalMs: 30_000 }, { from: '0', to: '60000' });
  expect(range.frames[0].data).toEqual({
    values: [
      [0, 30_000, 60_000],
      [null, null, null],
    ],
    entities: [null, { NaN: [0, 1, 2] }],
  });
  expect((await query(send, { expr: 'rate(no_such_metric[$__rate_interval])' })).frames).toMatchObject([
    { data: { values: [] } },
  ]);
  expect(await query(send, { expr: 'up{' })).toEqual({ status: 400, error: expect.stringContaining('parse error') });

  org.put({ uid: 'a', secureJsonData: { basicAuthPassword: 'wrong' } });
  expect(await send('GET', HEALTH, undefined, NO_CACHE)).toEqual({
    status: 400,
    body: { status: 'ERROR', message: expect.stringContaining('401 Unauthorized') },
  });
});

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { connect, renderFrames } from '../../src/index.js';
import { isWrite, sandboxForTest, setUp, source } from '../support/cli.js';
import { setUpAction } from '../support/use-action.js';

const CORPUS = process.env.GRAFSYNC_CORPUS;
const ASK = { from: 'now-5m', to: 'now', queries: [] };
const LOADING = { kind: 'reply', status: 503, body: { code: 'Loading', message: 'Not up yet.' } } as const;

/** A client whose server always gives this reply. */
async function answering(status: number, body: object | string, headers = {}) {
  const sandbox = await sandboxForTest();
  sandbox.intercept(() => ({ kind: 'reply', status, body, headers }));
  const client = await connect({ url: sandbox.url, auth: sandbox.token, retryDelayMs: 1 });
  onTestFinished(() => client.close());
  return { client, sandbox };
}

describe('a Grafana Cloud stack that is asleep', () => {
  it('is waited for, for reads and writes alike, and the wait is announced', async () => {
    const { repo, sandbox, org } = await setUp();
    repo.declare([source('a')]);
    const refusals = { read: 4, write: 1 };
    sandbox.intercept((request) => (refusals[isWrite(request) ? 'write' : 'read']-- > 0 ? LOADING : undefined));

    const { stderr } = await repo.expectConverges();
    expect(stderr.match(/is waking up. Waiting for up to 3 minutes/g)).toHaveLength(2);
    expect(org.all()).toHaveLength(1);
  });

  it("shows in the action's log", async () => {
    const { use, sandbox } = await setUpAction({});
    const replies = [LOADING];
    sandbox.intercept(() => replies.pop());
    expect(await use({ command: 'plan' })).toMatchObject({ code: 0, log: expect.stringContaining('is waking up') });
  });

  it('gets three minutes, once for all requests', async () => {
    const sandbox = await sandboxForTest();
    const client = await connect({ url: sandbox.url, auth: sandbox.token, retryDelayMs: 1 });
    onTestFinished(() => client.close());
    onTestFinished(() => void vi.useRealTimers());
    sandbox.intercept(() => {
      vi.setSystemTime(Date.now() + 10_000);
      return LOADING;
    });

    const gaveUp = { code: 'server-error', transient: false, message: expect.stringContaining('still waking up') };
    await expect(client.list()).rejects.toMatchObject(gaveUp);
    expect(sandbox.requests).toHaveLength(1 + 18);
    await expect(client.list()).rejects.toMatchObject(gaveUp);
    expect(sandbox.requests).toHaveLength(1 + 18 + 1);
  });

  it('does not outlast an interrupt', async () => {
    const { repo, sandbox } = await setUp();
    repo.declare([source('a')]);
    sandbox.intercept(() => LOADING);
    const run = repo.start('apply --yes');
    await vi.waitUntil(() => run.output.stderr.includes('waking up'), 30_000);
    run.child.kill('SIGINT');
    expect(await run.finished).toMatchObject({ code: 1, stderr: expect.stringContaining('interrupted') });
  });

  it('is not any other 503', async () => {
    const { client, sandbox } = await answering(503, { message: 'Loading' });
    await expect(client.list()).rejects.toMatchObject({ code: 'server-error', transient: true });
    expect(sandbox.requests).toHaveLength(6);
  });
});

it.each([
  ['https://me:hunter2@sso.example/login;id=hunter2?state=hunter2#hunter2', 'to https://sso.example/login, which'],
  ['/login?next=hunter2', /to http:\/\/127.0.0.1:\d+\/login, which/],
  ['https://new.example/grafana/api/datasources?hunter2', 'give https://new.example/grafana as its URL'],
  ['data:text/plain,hunter2', 'a redirect (302), which'],
  ['http://[hunter2', 'a redirect (302), which'],
])('names the target of a redirect to %s', async (location, expected) => {
  const { client } = await answering(302, '', { location });
  const failure = await client.list().catch((cause) => cause);
  expect(failure.code).toBe('redirect');
  expect(failure.message).toMatch(expected);
  expect(failure.message).not.toContain('hunter2');
});

it.each([
  ['forbidden', { accessErrorId: 'ACE1', message: 'Permissions needed: any of alert.provisioning:read' }],
  ['forbidden', { message: 'user lacks alert.provisioning:read' }],
  ['forbidden', { message: 'Permissions needed: orgs.quotas:read' }],
  ['read-only', { message: 'Correlation can only be edited via provisioning' }],
  ['read-only', { message: 'Cannot update read-only data source' }],
])('takes a 403 for %s when it says %o', async (code, body) => {
  const { client } = await answering(403, body);
  await expect(client.list()).rejects.toMatchObject({ code });
});

describe('query results', () => {
  it('keep NaN and the infinities apart from gaps, in JSON, tables and charts', async () => {
    const schema = {
      fields: [
        { name: 'time', type: 'time' },
        { name: 'ratio', type: 'number' },
      ],
    };
    const values = [
      [0, 1000, 2000, 3000, 4000, 5000],
      [1, null, null, null, null, 2],
    ];
    const entities = [null, { NaN: [1], Inf: [2, 99, -1], NegInf: [3] }];
    const { client } = await answering(200, { results: { A: { frames: [{ schema, data: { values, entities } }] } } });

    const results = await client.query(ASK);
    expect(results[0].frames[0].fields[1].values).toEqual([1, 'NaN', '+Inf', '-Inf', null, 2]);
    expect(renderFrames(results)).toMatch(/01Z +NaN\n.*02Z +\+Inf\n.*03Z +-Inf\n.*04Z *\n/);
    expect(renderFrames(results, 80)).toContain('(not drawn: 1 NaN, 1 +Inf, 1 -Inf)');
  });

  it("keep the legacy route's tables", async () => {
    const tables = [{ columns: [{ text: 'host' }, { text: 'load' }], rows: [['web', null]] }];
    const { client } = await answering(200, { results: { A: { series: null, tables } } });
    expect(await client.legacyQuery(ASK)).toEqual([
      { refId: 'A', series: [], tables: [{ columns: ['host', 'load'], rows: [['web', null]] }] },
    ]);
  });
});

describe.skipIf(!CORPUS)('saved replies of the real encoders', () => {
  async function replaying(name: string) {
    const [exchange] = JSON.parse(readFileSync(join(CORPUS, 'more-recordings', name), 'utf8')).exchanges;
    return { ...(await answering(exchange.status, exchange.responseBody)), saved: exchange.responseBody.results };
  }

  it('a frame with every type of field', async () => {
    const { client, saved } = await replaying('ds-query-sdk-all-types.json');
    const results = await client.query(ASK);
    const { fields } = results[0].frames[0];
    const { schema, data } = saved.A.frames[0];
    expect(fields.map(({ name }) => name)).toEqual(schema.fields.map(({ name }) => name));
    const isPlain = (_: unknown, index: number) => !data.entities[index];
    expect(fields.filter(isPlain).map(({ values }) => values)).toEqual(data.values.filter(isPlain));
    expect(fields.filter((_, index) => data.entities[index]).map(({ values }) => values)).toEqual([
      ['NaN', '+Inf', 1, '-Inf', 0],
      ['+Inf', 'NaN', null, '-Inf', 0],
      ['-Inf', 'NaN', 0, 'NaN', '+Inf'],
      ['-Inf', 0, null, 'NaN', '+Inf'],
    ]);
    expect(renderFrames(results, 80).match(/NaN|[+-]Inf/g)).toHaveLength(13);
  });

  it('a SQL table from the legacy route', async () => {
    const { client, saved } = await replaying('tsdb-query-sql-table.json');
    const [{ columns, rows }] = saved.C.tables;
    expect(rows).toHaveLength(5);
    expect(await client.legacyQuery(ASK)).toEqual([
      { refId: 'C', series: [], tables: [{ columns: columns.map(({ text }) => text), rows }] },
    ]);
  });
});

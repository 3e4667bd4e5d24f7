import { describe, expect, it, vi } from 'vitest';
import { openSandbox, SOURCES, source } from './helpers.js';

describe('faults', () => {
  it('answers with a given reply, without handling the request', async () => {
    const { sandbox, org } = await openSandbox();
    sandbox.intercept(() => ({ kind: 'reply', status: 429, headers: { 'Retry-After': '2' }, body: 'slow down' }));
    const response = await fetch(sandbox.url + SOURCES, { method: 'POST' });
    expect([response.status, response.headers.get('retry-after'), await response.text()]).toEqual([
      429,
      '2',
      'slow down',
    ]);
    expect(org.all()).toEqual([]);
  });

  it.for([
    ['drop', 0],
    ['lose-reply', 1],
    ['truncate', 1],
  ] as const)('%s breaks the connection and stores %i', async ([kind, stored]) => {
    const { sandbox, org, send } = await openSandbox();
    sandbox.intercept(() => ({ kind }));
    await expect(send('POST', SOURCES, source('a'))).rejects.toThrow(/fetch failed|terminated/);
    expect(org.all()).toHaveLength(stored);
  });

  it('fails after the commit', async () => {
    const { sandbox, org, send } = await openSandbox();
    sandbox.intercept(() => ({ kind: 'fail-after-commit' }));
    expect((await send('POST', SOURCES, source('a'))).status).toBe(500);
    expect(org.get('a')).toBeDefined();
  });

  it.for([
    ['hang', 0],
    ['hang-after-commit', 1],
  ] as const)('%s stores %i, holds up nothing else and ends when the sandbox closes', async ([kind, stored]) => {
    const { sandbox, send } = await openSandbox();
    sandbox.intercept(({ method }) => (method === 'POST' ? { kind } : undefined));
    const outcome = send('POST', SOURCES, source('a')).catch(() => 'dropped');
    await vi.waitUntil(() => sandbox.requests.length === 1, { timeout: 30_000 });
    expect((await send('GET', SOURCES)).body).toHaveLength(stored);
    expect(sandbox.peakInFlight).toBe(2);
    await sandbox.close();
    expect(await outcome).toBe('dropped');
  });

  it('lets the interceptor stage a concurrent save', async () => {
    const { sandbox, org, send } = await openSandbox();
    const read = org.put(source('a'));
    sandbox.intercept(() => void org.put({ uid: 'a', user: 'someone', version: 2 }));
    expect((await send('PUT', `${SOURCES}/uid/a`, read)).status).toBe(409);
    expect(org.get('a')).toEqual({ ...read, user: 'someone', version: 2 });
  });

  it('fails overlapping writes at no latency, and never writes made in turn', async () => {
    const { sandbox, org, send } = await openSandbox({ failOverlappingWrites: true });
    const uids = ['a', 'b', 'c'];
    const waiting: ((noFault: undefined) => void)[] = [];
    sandbox.intercept(
      () =>
        new Promise((release) => {
          if (waiting.push(release) === uids.length) for (const each of waiting) each(undefined);
        }),
    );
    const answers = await Promise.all(uids.map((uid) => send('POST', SOURCES, source(uid))));
    expect(answers.map(({ body }) => body.message).filter((text) => text === 'Failed to add datasource')).toHaveLength(
      2,
    );

    sandbox.intercept(undefined);
    for (const uid of uids.filter((each) => !org.get(each))) await send('POST', SOURCES, source(uid));
    expect(org.all()).toHaveLength(3);
  });

  it('refuses a new source for a number of requests', async () => {
    const { org, send } = await openSandbox({ forbiddenAfterCreate: 2 });
    org.put(source('old'));
    await send('POST', SOURCES, source('new'));
    const statuses = [];
    for (const path of ['uid/old', 'uid/new', 'uid/new/health', 'uid/new']) {
      statuses.push((await send('GET', `${SOURCES}/${path}`)).status);
    }
    expect(statuses).toEqual([200, 403, 403, 200]);
  });
});

import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { startSandbox } from '../../src/sandbox/index.js';
import { openSandbox, SOURCES, source } from './helpers.js';

describe('the server', () => {
  it('serves only under its sub-path, and records paths without it', async () => {
    const { sandbox, send } = await openSandbox({ subPath: '/grafana/' });
    expect(sandbox.url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/grafana$/);
    await send('POST', `${SOURCES}?x=1`, source('a'));
    expect(sandbox.requests).toMatchObject([
      { method: 'POST', path: `${SOURCES}?x=1`, body: source('a'), status: 200 },
    ]);
    expect((await fetch(new URL('/api/health', sandbox.url))).status).toBe(404);
  });

  it('records nothing when told not to, and counts requests in turn as one in flight', async () => {
    const { sandbox, send } = await openSandbox({ recordRequests: false, latencyMs: 1 });
    for (let count = 0; count < 5; count++) await send('GET', SOURCES);
    expect([sandbox.requests, sandbox.peakInFlight]).toEqual([[], 1]);
  });

  it('sends a wrong base URL to the login page', async () => {
    const { sandbox } = await openSandbox();
    const response = await fetch(`${sandbox.url}/wrong${SOURCES}`);
    expect([response.url, response.headers.get('content-type')]).toEqual([`${sandbox.url}/login`, 'text/html']);
  });

  it('answers a malformed request with 400', async () => {
    const { send } = await openSandbox();
    const answers = [
      await send('POST', SOURCES, source('a'), { 'content-type': 'text/plain' }),
      await send('POST', SOURCES, [source('a')]),
      await send('POST', SOURCES),
      await send('GET', `${SOURCES}/name/100%`),
      await send('GET', `${SOURCES}/abc`),
    ];
    expect(answers.map(({ status }) => status)).toEqual([400, 400, 400, 400, 400]);
  });

  it('with sleepMs handles nothing until that long after its first request', async () => {
    vi.useFakeTimers({ toFake: ['performance'] });
    onTestFinished(() => void vi.useRealTimers());
    const { org, send } = await openSandbox({ sleepMs: 60_000 });
    vi.advanceTimersByTime(90_000);
    expect(await send('GET', '/api/health')).toMatchObject({ status: 503, body: { code: 'Loading' } });
    vi.advanceTimersByTime(59_000);
    expect([(await send('POST', SOURCES, source('a'))).status, org.all()]).toEqual([503, []]);
    vi.advanceTimersByTime(1000);
    expect((await send('GET', SOURCES)).status).toBe(200);
  });

  it('fails to start on a port that is taken', async () => {
    const { sandbox } = await openSandbox();
    await expect(startSandbox({ port: Number(new URL(sandbox.url).port) })).rejects.toThrow('EADDRINUSE');
  });
});

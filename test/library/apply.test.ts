import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it, onTestFinished, vi } from 'vitest';
import { apply, type RunEvent } from '../../src/index.js';
import { setUp, source } from '../support/cli.js';

it('tells its progress as events, and writes only after a yes', async () => {
  const { repo, org } = await setUp();
  repo.declare([source('a')]);
  const options = { cwd: repo.dir, env: repo.env };
  expect((await apply({ ...options, confirm: async () => false })).diagnostics).toMatchObject([
    { code: 'not-confirmed' },
  ]);
  expect(org.all()).toEqual([]);

  const events: RunEvent[] = [];
  await apply({ ...options, confirm: async () => true, onEvent: (event) => events.push(event) });
  expect(events.at(-1)).toEqual({
    workspace: 'default',
    type: 'write',
    action: 'create',
    uid: 'a',
    name: 'A',
    outcome: 'applied',
    done: 1,
    total: 1,
  });
  await repo.expectNoChanges();
});

it('does not let a yes cover what changed while the question stood, whatever the version says', async () => {
  const { repo, org } = await setUp();
  org.put(source('a'));
  repo.declare([source('a', { user: 'git' })]);
  const confirm = async () => Boolean(org.put({ uid: 'a', database: 'saved meanwhile' }));
  expect((await apply({ cwd: repo.dir, env: repo.env, confirm })).diagnostics).toMatchObject([{ code: 'stale-plan' }]);
  expect(org.get('a')).toMatchObject({ user: '', database: 'saved meanwhile' });
  await repo.expectConverges();
});

it('reads again before updating from an old record, which catches a save that kept the version', async () => {
  const { repo, org } = await setUp();
  org.put(source('a'));
  repo.declare([source('a', { user: 'git' })]);
  onTestFinished(() => void vi.useRealTimers());
  const onPlan = () => {
    org.put({ uid: 'a', database: 'saved meanwhile' });
    vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 60_000 });
  };
  expect((await apply({ cwd: repo.dir, env: repo.env, onPlan })).diagnostics).toMatchObject([{ code: 'conflict' }]);
  await repo.expectConverges();
});

it('narrows only once for a source that always fails, and applies the rest', async () => {
  const { repo, org, sandbox } = await setUp({ latencyMs: 20 });
  org.put(source('first'));
  repo.declare(Array.from({ length: 120 }, (_, index) => source(`s${index}`)));
  sandbox.intercept(({ body }) => {
    if (org.all().length === 80) sandbox.peakInFlight = 0;
    return JSON.stringify(body ?? '').includes('"S0"') ? { kind: 'reply', status: 500 } : undefined;
  });
  await apply({ cwd: repo.dir, env: repo.env, retryDelayMs: 1 });
  expect(org.all()).toHaveLength(120);
  expect(sandbox.peakInFlight).toBeGreaterThan(2);
});

it('lets a write that keeps losing to an overlapping one go alone', async () => {
  const { repo, org, sandbox } = await setUp();
  org.put(source('first'));
  repo.declare([source('slow'), source('loser')]);
  let isBusy = false;
  sandbox.intercept(async ({ method, body }) => {
    if (method !== 'POST') return undefined;
    if (isBusy) return { kind: 'reply', status: 500 };
    isBusy = JSON.stringify(body).includes('SLOW');
    if (isBusy) await sleep(500);
    isBusy = false;
    return undefined;
  });
  expect((await apply({ cwd: repo.dir, env: repo.env, retryDelayMs: 0 })).diagnostics).toEqual([]);
  await repo.expectNoChanges();
});

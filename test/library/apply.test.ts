import { expect, it } from 'vitest';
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

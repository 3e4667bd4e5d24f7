// What users have stored must open in every later release. Never edit these fixtures: add new ones.
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { FINGERPRINT_KEY, ROOT, setUp } from '../support/cli.js';

/** A repository, the rows that an apply of it left in Grafana, and a plan saved after one more edit. */
async function storedInFormat1() {
  const { repo, org, sandbox } = await setUp(
    {},
    { PASSWORD: 'fixture-password', GRAFSYNC_FINGERPRINT_KEY: FINGERPRINT_KEY },
  );
  cpSync(join(ROOT, 'test/safety/format-1'), repo.dir, { recursive: true });
  for (const row of JSON.parse(repo.read('rows.json'))) org.put(row);
  repo.write('plan.json', repo.read('plan.json').replaceAll('http://127.0.0.1:3000', sandbox.url));
  return repo;
}

it('markers of format 1 keep their owner, protection, fingerprints and masks', async () => {
  const repo = await storedInFormat1();
  const { actions, codes, changes } = await repo.json('plan');
  expect({ actions, codes }).toEqual({
    actions: ['create new', 'update edited', 'delete old'],
    codes: ['protected', 'readable-secret'],
  });
  expect(changes[1].before.database).toBe('(sensitive)');
  expect((await repo.json('plan', { PASSWORD: 'another' })).changes[2]).toMatchObject({
    uid: 'kept',
    secrets: [{ reason: 'rotated' }],
  });
});

it('a saved plan of format 1 still applies', async () => {
  const repo = await storedInFormat1();
  expect(await repo.json('apply --plan plan.json')).toMatchObject({
    code: 0,
    actions: ['create new', 'update edited', 'delete old'],
  });
  await repo.expectNoChanges();
});

import { expect, it } from 'vitest';
import { apply } from '../../../src/index.js';
import { setUp, source } from '../../support/cli.js';
import { editingJson, relayTo } from '../../support/relay.js';

/** Runs `meanwhile` between the plan and the first write. */
async function applyAfter(repo, meanwhile: () => unknown) {
  const report = await apply({ cwd: repo.dir, env: repo.env, onPlan: () => void meanwhile() });
  return report.diagnostics.filter(({ severity }) => severity === 'error').map(({ code }) => code);
}

it.each<[string, (org) => unknown]>([
  ['saved with only a new secret', (org) => org.put({ uid: 'old', secureJsonData: { password: 'p' }, version: 2 })],
  ['saved by a writer that resets the version', (org) => org.put({ uid: 'old', user: 'u' })],
  [
    'protected by such a writer',
    (org) => org.put({ uid: 'old', jsonData: { grafsync: '{"v":1,"uid":"old","protect":true}' } }),
  ],
  [
    'deleted and made again, just as it was',
    (org) => {
      org.remove('old');
      org.put(source('old'));
    },
  ],
])('keeps a source to delete that was %s', async (_, edit) => {
  const { repo, org } = await setUp();
  org.put(source('old'));
  repo.declare([source('a')], { deleteDatasources: [{ uid: 'old' }] });
  expect(await applyAfter(repo, () => edit(org))).toEqual(['conflict']);
  expect(org.get('old')).toBeDefined();
});

it('takes a reply that shows a later save for a conflict, and not for a server that loses settings', async () => {
  const { repo, org, sandbox } = await setUp();
  org.put(source('a'));
  repo.declare([source('a', { user: 'git' })]);
  const later = { user: 'UI', jsonData: {}, version: 3 };
  const GRAFANA_URL = await relayTo(sandbox.url, {
    reply: editingJson(({ datasource }) => datasource && Object.assign(datasource, later)),
  });
  expect((await repo.json('apply --yes', { GRAFANA_URL })).codes).toEqual(['conflict']);
});

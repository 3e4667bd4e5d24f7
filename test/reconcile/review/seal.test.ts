import { expect, it } from 'vitest';
import { apply, plan } from '../../../src/index.js';
import { setUpWithStores } from '../../secrets/support.js';
import { isWrite, setUp, source } from '../../support/cli.js';

type Context = Awaited<ReturnType<typeof setUp>>;

const entries = (fields = {}) => [source('a', { isDefault: true, correlations: [], ...fields }), source('b')];

it.each<[string, (context: Context) => unknown]>([
  ['protect', ({ repo }) => repo.declare(entries({ protect: true }))],
  ['ignore', ({ repo }) => repo.declare(entries({ ignore: ['user'] }))],
  ['an empty list of correlations', ({ repo }) => repo.declare([entries()[0], source('b', { correlations: [] })])],
  ['a live correlation', ({ org }) => org.addCorrelation({ sourceUID: 'a', targetUID: 'a', label: 'New' })],
  ['the default, to a source that git does not declare', ({ org }) => org.put({ uid: 'stray', isDefault: true })],
])('a saved plan is stale when only this moved: %s', async (_, move) => {
  const context = await setUp();
  const { repo, org, sandbox } = context;
  const options = { cwd: repo.dir, env: repo.env };
  for (const uid of ['a', 'stray']) org.put(source(uid));
  repo.declare(entries());
  await plan({ ...options, out: 'plan.json' });
  move(context);
  const { diagnostics } = await apply({ ...options, plan: 'plan.json' });
  expect(diagnostics.map(({ code }) => code)).toContain('stale-plan');
  expect(sandbox.requests.filter(isWrite)).toEqual([]);
});

it('a saved plan is stale in another organisation, however alike', async () => {
  const { repo, sandbox } = await setUp();
  repo.declare([source('a')]);
  await repo.run('plan --out plan.json');
  const { codes } = await repo.json('apply --plan plan.json', { GRAFANA_TOKEN: sandbox.addToken({ orgId: 2 }) });
  expect(codes).toEqual(['stale-plan']);
});

it('a saved plan is stale when a store gives another url, since the secrets are sent there', async () => {
  const { repo, vault } = await setUpWithStores();
  repo.declare([source('a', { url: '$__vault{kv:secret/db:url}' })]);
  vault.put('secret/db', { url: 'http://one.example' });
  expect((await repo.run('plan --out plan.json')).code).toBe(0);
  vault.put('secret/db', { url: 'http://two.example' });
  expect((await repo.json('apply --plan plan.json')).codes).toContain('stale-plan');
});

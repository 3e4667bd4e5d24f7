import { expect, it } from 'vitest';
import { isWrite, setUp, source } from '../../support/cli.js';

const SRE = { team: 'SRE', permission: 'Query' };
const VIEWERS = { role: 'Viewer', permission: 'Query' };
const REFUSED = { kind: 'reply', status: 400, body: { message: 'No' } } as const;
const rules = (rule: string) => [{ team: 'SRE', rules: [rule] }];
const links = (...labels: string[]) => ({
  correlations: labels.map((label) => ({ label, targetUID: 'a', config: { field: 'f', target: { expr: 'up' } } })),
});

async function enterprise() {
  const context = await setUp({ enterprise: true });
  context.org.addTeam('SRE');
  /** Refuses the writes that fit, but for the first `spared`. */
  const refuse = (pattern: RegExp, spared = 0) =>
    context.sandbox.intercept((request) =>
      isWrite(request) && pattern.test(`${request.method} ${request.path}`) && spared-- <= 0 ? REFUSED : undefined,
    );
  const moved = async () => (await context.repo.json('drift')).changes.map((change) => change.moved);
  return { ...context, refuse, moved };
}

it.each([
  ['new rules', {}, { labelRules: rules('{ a="1" }') }, /lbac/, 0],
  ['caching', {}, { caching: { enabled: true } }, /cache/, 0],
  ['the last of the correlations', links('old'), links('one', 'two'), /correlations/, 2],
  ["a create's grants", undefined, { permissions: [SRE] }, /access-control|DELETE/, 0],
  [
    "a create's second batch",
    undefined,
    { permissions: [SRE, VIEWERS], labelRules: rules('{}') },
    /access-control|DELETE/,
    1,
  ],
  [
    'the second batch',
    { permissions: [VIEWERS] },
    { permissions: [SRE], url: 'http://b.example' },
    /access-control/,
    1,
  ],
])('a failed write of %s is not blamed on Grafana, nor pulled', async (_, before, after, pattern, spared) => {
  const { repo, sandbox, refuse, moved } = await enterprise();
  if (before) {
    repo.declare([source('a', before)]);
    await repo.expectConverges();
  }
  repo.declare([source('a', after)]);
  const text = repo.read('datasources/main.yaml');
  refuse(pattern, spared);
  expect((await repo.run('apply --yes')).code).toBe(1);
  expect(await moved()).toEqual(['unknown']);
  expect([(await repo.run('pull')).code, repo.read('datasources/main.yaml')]).toEqual([1, text]);
  sandbox.intercept(undefined);
  await repo.expectConverges();
});

it('stays so through a second failure, and rules that were stored are known to be', async () => {
  const { repo, org, sandbox, refuse, moved } = await enterprise();
  repo.declare([source('a')]);
  await repo.expectConverges();
  refuse(/lbac/);
  for (const url of ['http://b.example', 'http://c.example']) {
    repo.declare([source('a', { url, labelRules: rules('{}') })]);
    expect((await repo.run('apply --yes')).code).toBe(1);
  }
  expect(await moved()).toEqual(['unknown']);
  sandbox.intercept(undefined);
  await repo.expectConverges();
  org.setLabelRules('a', {});
  expect(await moved()).toEqual(['grafana']);
});

it('a new source that is opened in Grafana has changed there', async () => {
  const { repo, org, moved } = await enterprise();
  repo.declare([source('a', { permissions: [] })]);
  await repo.expectConverges();
  org.grant('a', 'role:Viewer', 'Query');
  expect(await moved()).toEqual(['grafana']);
});

import { expect, it } from 'vitest';
import { isWrite, Repo, setUp, source } from '../../support/cli.js';

const SRE = { team: 'SRE', permission: 'Query' };
const RULES = [{ team: 'SRE', rules: ['{ a="1" }'] }];
const ENTRY = 'apiVersion: 1\ndatasources:\n  - name: A\n    type: loki\n    url: http://a.example\n';
const LINK = { label: 'Link', targetUID: 'a', config: { field: 'f', target: { expr: 'up' } } };

async function enterprise() {
  const context = await setUp({ enterprise: true });
  context.org.addTeam('SRE');
  return context;
}

const errorsOf = ({ report }) =>
  report.diagnostics.filter(({ severity }) => severity === 'error').map(({ code, uid }) => `${code} ${uid}`);

it('an access key that is indented too far creates nothing', async () => {
  const { repo, sandbox } = await enterprise();
  repo.write('grafsync.yaml', { workspaces: { prod: { url: sandbox.url, token: '${GRAFANA_TOKEN}' } } });
  repo.declare([
    source('a', { jsonData: { permissions: [] } }),
    source('b', { overrides: { prod: { jsonData: { permissions: [] } } } }),
    source('c', { jsonData: { nested: { labelRules: RULES } } }),
    source('d', { correlations: [{ ...LINK, permissions: [] }] }),
    source('e', { correlations: [{ ...LINK, config: { ...LINK.config, labelRules: RULES } }] }),
    source('plugins-own', { jsonData: { permissions: ['read'] } }),
  ]);
  expect(errorsOf(await repo.json('apply --yes'))).toEqual('abcde'.split('').map((uid) => `misspelt-key ${uid}`));
  expect(sandbox.requests.filter(isWrite)).toEqual([]);
});

it('an access key at the top of a file blocks its creates, unless it holds an anchor', async () => {
  const { repo } = await enterprise();
  repo.declare([source('a'), source('b', { overrides: {} })], { permissions: [] });
  repo.write(
    'datasources/other.yaml',
    `permissions: &closed []\n${ENTRY.replace('name: A', 'name: C')}    permissions: *closed\n`,
  );
  expect(errorsOf(await repo.json('plan'))).toEqual(['misspelt-key a', 'misspelt-key b']);
});

it('an unread key blocks a source that was applied with the real one', async () => {
  const { repo } = await enterprise();
  repo.declare([source('a', { permissions: [SRE] }), source('b', { permissions: [SRE] }), source('c')]);
  await repo.expectConverges();
  repo.declare([
    source('a', { permission: [] }),
    source('b', { jsonData: { permissions: [] } }),
    source('c', { permission: [] }),
  ]);
  expect(errorsOf(await repo.json('plan'))).toEqual(['misspelt-key a', 'misspelt-key b']);
});

it.each([
  ['    permissions:\n      # - { team: SRE, permission: Query }\n', 1],
  ['    labelRules:\n', 1],
  ['    permissions: []\n    overrides:\n      prod:\n        permissions:\n', 1],
  ['    permissions: null\n    labelRules: ~\n', 0],
])('a blank key is refused, and a null is not: %j', async (lines, code) => {
  const repo = new Repo();
  repo.write('grafsync.yaml', { workspaces: { prod: { url: 'http://127.0.0.1:9' } } });
  repo.write('datasources/a.yaml', ENTRY + lines);
  const result = await repo.run('validate');
  expect([result.code, result.all.includes('has no value. Write []')]).toEqual([code, code === 1]);
});

it('a create shows that it is for Admins only', async () => {
  const { repo } = await enterprise();
  repo.declare([source('a', { permissions: [] })]);
  for (const format of ['text', 'markdown'])
    expect((await repo.run(`plan --format ${format}`)).stdout).toContain('permissions: [] (Admins only)');
  const { changes } = await repo.expectConverges();
  expect(changes[0].patch).toContainEqual({ op: 'add', path: '/permissions', value: [] });
});

it('label rules that most viewers escape get a warning', async () => {
  const repo = new Repo();
  const granting = (role: string) => ({ labelRules: RULES, permissions: [SRE, { role, permission: 'Query' }] });
  repo.declare([
    source('a', { labelRules: RULES }),
    source('b', granting('Viewer')),
    source('c', granting('Admin')),
    source('d', { labelRules: [] }),
  ]);
  expect((await repo.json('validate --strict')).codes).toEqual(['strict', 'missing-setting', 'doubtful-value']);
});

it('the export of a source that was applied without these keys is no drift', async () => {
  const { repo } = await enterprise();
  repo.declare([source('a')]);
  await repo.expectConverges();
  expect((await repo.run('export --dir out')).code).toBe(0);
  expect(repo.read('out/a.yaml')).toContain('permissions:');
  repo.write('datasources/main.yaml', repo.read('out/a.yaml'));
  expect((await repo.run('drift')).code).toBe(0);
  expect((await repo.expectConverges()).changes).toMatchObject([
    { action: 'adopt', reasons: ['record-outdated'], patch: [] },
  ]);
});

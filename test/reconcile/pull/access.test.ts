import { expect, it } from 'vitest';
import { apply, drift, exitCodeOf, pull, renderPull } from '../../../src/index.js';
import { setUp } from '../../support/cli.js';

const HEAD =
  'apiVersion: 1\ndatasources:\n  - name: A\n    uid: a\n    type: loki\n    url: http://a\n    ignoreWarnings: [doubtful-value]\n';

it('pulls grants, label rules and caching, and exports them with a source that git lacks', async () => {
  const { repo, org } = await setUp({ enterprise: true });
  const options = { cwd: repo.dir, env: repo.env };
  org.addTeam('SRE');
  org.addUser('one', 'one@example.com');
  org.addServiceAccount('reports');
  const file = (grants: string, rules: string, ttl: string) =>
    `${HEAD}    permissions:\n      - { user: ONE@example.com, permission: Edit } # on call\n${grants}` +
    `    labelRules:\n      - team: SRE\n        rules: ['{ z="1" }', '{ a="1" }'${rules}]\n` +
    `    caching: { enabled: true, ttlQueries: 60s, ttlResources: ${ttl} }\n`;
  repo.write('datasources/a.yaml', file('      - { role: Viewer, permission: Query }\n', '', '9m'));
  expect(exitCodeOf(await apply(options))).toBe(0);

  org.grant('a', 'role:Viewer', 'Edit');
  org.grant('a', 'team:SRE', 'Query');
  org.setLabelRules('a', { SRE: ['{ a="1" }', '{ m="1" }', '{ z="1" }'] });
  await fetch(`${repo.env.GRAFANA_URL}/api/datasources/a/cache`, {
    method: 'POST',
    headers: { authorization: `Bearer ${repo.env.GRAFANA_TOKEN}`, 'content-type': 'application/json' },
    body: JSON.stringify({ ...org.caching('a'), ttlResourcesMs: 120_000 }),
  });
  org.put({ name: 'B', uid: 'b', type: 'loki', url: 'http://b' });
  org.grant('b', 'serviceAccount:reports', 'Query');

  expect((await pull({ ...options, unmanaged: true })).diagnostics).toEqual([]);
  const grants = '      - { role: Viewer, permission: Edit }\n      - { team: SRE, permission: Query }\n';
  expect(repo.read('datasources/a.yaml')).toBe(file(grants, `, '{ m="1" }'`, '2m'));
  expect(repo.read('datasources/b.yaml')).toContain('serviceAccount: reports');
  expect(exitCodeOf(await drift(options))).toBe(0);
});

const grants = (...items: string[]) => `    permissions:\n${items.map((item) => `      - ${item}\n`).join('')}`;
const SRE = '{ team: SRE, permission: Edit } # ticket 1';
const RULES = `    labelRules:\n      - { team: SRE, rules: ['{ a="1" }'] }\n`;

it.each<[string, string, string, boolean]>([
  ['another grantee', grants(SRE), grants('{ role: Viewer, permission: Query }'), true],
  ['a higher grant', grants(SRE.replace('Edit', 'Query')), grants(SRE), true],
  ['a lower grant', grants(SRE), grants(SRE.replace('Edit', 'Query')), false],
  ['a grant that goes', grants(SRE, '{ role: Viewer, permission: Query }'), grants(SRE), false],
  ['label rules that go', RULES, '    labelRules: []\n', true],
])('says whether access widens, and leaves a comment to its grantee: %s', async (_, before, after, widens) => {
  const { repo, org } = await setUp({ enterprise: true });
  const options = { cwd: repo.dir, env: repo.env };
  org.addTeam('SRE');
  repo.write('datasources/a.yaml', HEAD + after);
  expect(exitCodeOf(await apply(options))).toBe(0);
  repo.write('datasources/a.yaml', HEAD + before);
  // Without the marker's record, it is not git alone that has moved.
  org.put({ ...org.get('a'), jsonData: {} });

  const [pulled] = (await pull({ ...options, force: true })).workspaces;
  expect(repo.read('datasources/a.yaml')).toBe(HEAD + after);
  expect(pulled.sources[0].widensAccess ?? false).toBe(widens);
  expect(renderPull(pulled).includes('! widens access')).toBe(widens);
});

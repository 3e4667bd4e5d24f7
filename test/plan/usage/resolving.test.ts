import { expect, it } from 'vitest';
import { source } from '../../support/cli.js';
import { classic, variable } from './drawn-dashboards.js';
import { AMAZON } from './oracle.js';
import { afterRemoving, findings, owning, statuses } from './support.js';

const named = (name: string, type = 'loki', fields: object = {}) =>
  source(name.toLowerCase().replace(' ', '-'), { name, type, ...fields });
const [eu, us, dev] = [named('logs-eu'), named('logs-us'), named('Dev Logs')];
const picker = (query: string, fields: object = {}) =>
  classic('${ds}', variable('datasource', 'ds', { query, ...fields }));
const queried = variable('query', 'v', { datasource: 'keep', current: { value: 'eu' } });
const options = (name: string, length: number) =>
  variable('custom', name, { query: Array.from({ length }, (_, index) => `${name}${index}`).join(',') });
const link = (url: string) => ({ panels: [{ type: 'text', links: [{ url }] }] });
const pane = (datasource: unknown) => encodeURIComponent(JSON.stringify({ a: { datasource } }));

// Each row's sources are all deleted. Those that it does not list must come out unused.
it.each([
  [
    'a prometheus variable to the only Amazon source',
    [named('amp', AMAZON), eu],
    picker('prometheus', { regex: 'amp' }),
    { amp: 'used' },
  ],
  [
    'a regex without slashes, which gets no group',
    [named('prod-eu'), dev],
    picker('loki', { regex: 'prod|staging' }),
    { 'prod-eu': 'used' },
  ],
  [
    'every combination of 40 and 30 options',
    [named('prom-c39-e29'), named('prom-c40-e0')],
    classic('prom-${c}-${e}', options('c', 40), options('e', 30)),
    { 'prom-c39-e29': 'used' },
  ],
  [
    'a variable that is made from another',
    [eu, us],
    classic(
      '$outer',
      variable('constant', 'outer', { query: 'logs-[[v]]' }),
      variable('custom', 'v', { query: 'Europe : eu' }),
    ),
    { 'logs-eu': 'used' },
  ],
  [
    "a variable's labels",
    [eu, dev],
    classic('${v:text}', variable('custom', 'v', { query: 'Dev Logs : logs-eu' })),
    { 'dev-logs': 'used' },
  ],
  [
    'a variable in a regex',
    [eu, us, dev],
    classic(
      '$ds',
      variable('custom', 'v', { query: 'eu,us' }),
      variable('datasource', 'ds', { query: 'loki', regex: '/-$v/' }),
    ),
    { 'logs-eu': 'used', 'logs-us': 'used' },
  ],
  [
    'the result of a query only as far as its text goes',
    [eu, us, dev],
    classic('logs-$v', queried),
    { 'logs-eu': 'used', 'logs-us': 'unknown' },
  ],
  [
    'the result of a query only as far as its type goes',
    [eu, named('sql', 'mysql')],
    classic({ type: 'loki', uid: '$v' }, queried),
    { 'logs-eu': 'unknown' },
  ],
  [
    'variables that are made from each other no further than they go',
    [eu, dev],
    classic('logs-$a', variable('constant', 'a', { query: '$b$b' }), variable('constant', 'b', { query: '$a$a' })),
    { 'logs-eu': 'unknown' },
  ],
  [
    'no regex that it cannot read',
    [eu, named('sql', 'mysql')],
    picker('loki', { regex: '/(/' }),
    { 'logs-eu': 'unknown' },
  ],
  [
    'no regex that would never end',
    [named('a'.repeat(40)), named('sql', 'mysql')],
    picker('loki', { regex: '/(a+)+b/' }),
    { ['a'.repeat(40)]: 'unknown' },
  ],
  [
    'a link to Explore',
    [eu, us],
    link(`/explore?panes=${pane({ type: 'loki', uid: 'logs-eu' })}`),
    { 'logs-eu': 'used' },
  ],
  [
    'an old link to Explore',
    [eu, dev],
    link('/explore?left=["now-1h","now","Dev+Logs",{"expr":"100%"}]'),
    { 'dev-logs': 'used' },
  ],
  [
    'a link that presets a data source',
    [eu, us],
    link('/d/x?var-job=logs-us&var-datasource=logs-eu'),
    { 'logs-eu': 'used' },
  ],
  [
    'nothing that an export left behind',
    [eu],
    { __inputs: [{ type: 'datasource', pluginId: 'loki' }], ...classic('${DS_LOKI}') },
    {},
  ],
  [
    'no type where the query has the source of its panel',
    [eu],
    { panels: [{ datasource: 'keep', targets: [{ datasource: { type: 'loki' } }] }] },
    {},
  ],
])('follows %s', async (_, sources, model, expected) => {
  const { repo, org } = await afterRemoving(...sources);
  org.addDashboard({ uid: 'd', title: 'D', ...model });
  const { code, changes } = await repo.json('plan');
  expect(statuses(changes)).toEqual({ ...Object.fromEntries(sources.map(({ uid }) => [uid, 'unused'])), ...expected });
  expect(code).toBe(Object.keys(expected).length > 0 ? 1 : 0);
});

it("takes a name in another source's datasourceUid for a use, and not for a dangling link", async () => {
  const tempo = source('tempo', { type: 'tempo', jsonData: { tracesToLogsV2: { datasourceUid: 'Dev Logs' } } });
  const { repo } = await owning([dev, tempo]);
  repo.declare([dev, tempo]);
  expect((await repo.json('plan')).codes).toEqual([]);
  repo.declare([tempo]);
  expect(findings(await repo.json('plan'))).toEqual(['error in-use dev-logs']);
});

it('keeps the Alertmanager to which Grafana sends its alerts', async () => {
  const receiver = named('pager', 'alertmanager', { jsonData: { handleGrafanaManagedAlerts: true } });
  const { repo } = await afterRemoving(receiver, named('idle', 'alertmanager'));
  expect(statuses((await repo.json('plan')).changes)).toEqual({ pager: 'used', idle: 'unused' });
});

it('keeps the default for a type alone, although another of that type stays', async () => {
  const { repo, org } = await owning([source('old', { isDefault: true }), source('other')]);
  org.addDashboard({ uid: 'd', title: 'D', ...classic({ type: 'prometheus' }) });
  repo.declare([source('other')]);
  expect(findings(await repo.json('plan'))).toEqual(['error in-use old']);
});

it("lets a MySQL default go although a Prometheus variable is saved on 'default'", async () => {
  const { repo, org } = await owning([named('sql', 'mysql', { isDefault: true }), source('metrics')]);
  org.addDashboard({ uid: 'd', title: 'D', ...picker('prometheus', { current: { value: 'default' } }) });
  repo.declare([source('metrics')]);
  expect(statuses((await repo.expectConverges('--strict')).changes)).toEqual({ sql: 'unused' });
});

it("takes a variable saved on 'default' for a mere offer when its regex hides that option", async () => {
  const { repo, org } = await owning([source('prod', { isDefault: true }), source('dev')]);
  org.addDashboard({
    uid: 'd',
    title: 'D',
    ...picker('prometheus', { regex: 'PROD|DEV', current: { value: 'default' } }),
  });
  repo.declare([source('dev')]);
  expect(statuses((await repo.expectConverges()).changes)).toEqual({ prod: 'selectable' });
});

it('calls what a variable offers selectable, lets it go, and names the dashboard', async () => {
  const accounts = Array.from({ length: 25 }, (_, index) => named(`cw${index}`, 'cloudwatch'));
  const { repo, org } = await owning(accounts);
  org.addDashboard({ uid: 'd', title: 'Accounts', ...picker('cloudwatch', { current: { value: 'cw0' } }) });
  const { stdout } = await repo.run('usage');
  expect(stdout).toContain('25 data sources: 1 used, 24 selectable.');
  expect(stdout).not.toMatch(/unused/i);

  repo.declare(accounts.slice(0, -1));
  for (const format of ['text', 'markdown']) {
    const planned = await repo.run(`plan --format ${format}`);
    expect(planned.stdout).toMatch(/selectable in dashboard .*Accounts/);
    expect(planned.stdout).not.toContain('unused');
  }
  expect(statuses((await repo.expectConverges()).changes)).toEqual({ cw24: 'selectable' });
});

it.each([
  ['10.4', 'used'],
  ['12.4', 'selectable'],
])('on %s, the last plain Prometheus beside an Amazon one is %s', async (grafanaVersion, status) => {
  const { repo, org } = await owning([source('plain'), named('amp', AMAZON)], { grafanaVersion });
  org.addDashboard({ uid: 'd', title: 'D', ...picker('prometheus') });
  expect((await repo.json('usage plain')).report.workspaces[0].dataSources).toMatchObject([{ status }]);
});

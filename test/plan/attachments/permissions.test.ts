import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { apply } from '../../../src/index.js';
import { connect } from '../../contract/http.js';
import { isWrite, setUp, source } from '../../support/cli.js';

const SRE = { team: 'SRE', permission: 'Query' };
const VIEWERS = { role: 'Viewer', permission: 'Query' };
const REFUSED = { kind: 'reply', status: 400, body: { message: 'No' } } as const;
const isBatch = ({ method, path }) => method === 'POST' && path.includes('/access-control/');

async function enterprise(options = {}) {
  const context = await setUp({ enterprise: true, ...options });
  for (const team of ['SRE', 'SRE on call']) context.org.addTeam(team);
  context.org.addUser('one', 'one@example.com');
  context.org.addServiceAccount('Daily reports');
  const writes = () =>
    context.sandbox.requests
      .splice(0)
      .filter(isWrite)
      .map((one) => (isBatch(one) ? 'grants' : one.method));
  return { ...context, writes };
}

it.each([{ grafanaVersion: '9.4' }, { grafanaVersion: '10.4', amg: true }, { grafanaVersion: '13' }])(
  'are all the grants, by name, for whichever account looks: %j',
  async (options) => {
    const { repo, org, sandbox, writes } = await enterprise(options);
    org.grant('*', 'team:SRE on call', 'Edit');
    const others = [
      { user: 'ONE@example.com', permission: 'Edit' },
      { serviceAccount: 'Daily reports', permission: 'Query' },
    ];
    repo.declare([source('a', { permissions: [SRE, ...others] })]);
    await repo.expectConverges();
    expect(org.grants('a')).toEqual({
      'team:SRE': 'Query',
      'user:one': 'Edit',
      'serviceAccount:Daily reports': 'Query',
    });
    expect(writes()).toEqual(['POST', 'grants']);

    const other = { GRAFANA_TOKEN: sandbox.addToken() };
    expect((await repo.run('drift', other)).code).toBe(0);
    org.grant('a', 'role:Viewer', 'Query');
    expect(await repo.json('drift', other)).toMatchObject({ code: 2, changes: [{ moved: 'grafana' }] });
    repo.declare([source('a', { permissions: [] })]);
    await repo.expectConverges();
    expect(org.grants('a')).toEqual({});
  },
);

it('cost nothing without the key, and names are looked up once', async () => {
  const { repo, org, sandbox } = await enterprise();
  const asked = (pattern: RegExp) => sandbox.requests.filter(({ path }) => pattern.test(path)).length;
  repo.declare([source('a'), source('b')]);
  await repo.expectConverges();
  expect(asked(/access-control|teams|users|accounts|cache/)).toBe(0);
  expect(org.grants('a')).toHaveProperty('role:Viewer');

  for (let index = 0; index < 1000; index++) org.addTeam(`A team ${index}`);
  const keys = {
    permissions: [SRE, { user: 'one', permission: 'Query' }],
    labelRules: [{ team: 'SRE', rules: ['{}'] }],
  };
  repo.declare([source('a', keys), source('b', keys), source('c', keys)]);
  expect((await repo.run('apply --yes')).code).toBe(0);
  expect([asked(/teams\/search/), asked(/org\/users/), asked(/description/)]).toEqual([2, 1, 1]);
});

it('block the plan for a name that fits none or several, without showing a secret one', async () => {
  const { repo, org, writes } = await enterprise({ grafanaVersion: '9.4' });
  org.addUser('one@example.com', 'other@example.com');
  repo.write('team.txt', 'a-hidden-team');
  const who = [
    { team: 'SR' },
    { user: 'one@example.com' },
    { team: '$__file{../team.txt}' },
    { team: 'SRE' },
    { team: 'SRE' },
  ];
  const permissions = [...who.map((one) => ({ ...one, permission: 'Query' })), { role: 'Editor', permission: 'Admin' }];
  repo.declare([source('a', { permissions })]);
  const { code, codes, all } = await repo.json('apply --yes');
  expect([code, writes()]).toEqual([1, []]);
  expect(codes.filter((one) => one !== 'readable-secret')).toEqual([
    'unknown-name',
    'ambiguous-name',
    'unknown-name',
    'bad-value',
    'unsupported',
  ]);
  expect(all).toContain('the team \\"SR\\"');
  expect(all).not.toContain('a-hidden-team');
});

it('are unsupported on AMG 9.4, which is an error to drift too', async () => {
  const { repo } = await enterprise({ amg: true, grafanaVersion: '9.4' });
  repo.declare([source('a', { permissions: [], labelRules: [], caching: { enabled: true } })]);
  expect(await repo.json('drift')).toMatchObject({ code: 1, codes: ['unsupported', 'unsupported', 'unsupported'] });
  expect((await repo.run('plan')).stderr).toContain('legacy API');
});

it.each([
  [{ permisions: [SRE] }, 'misspelt-key'],
  [{ jsonData: { permissions: [SRE] } }, 'misspelt-key'],
  [{ label_rules: [] }, 'misspelt-key'],
  [{ permissions: [{ ...SRE, role: 'Viewer' }] }, 'invalid-value'],
  [{ permissions: [{ teamId: 1, permission: 'Query' }] }, 'unknown-key'],
  [{ labelRules: [{ team: 'SRE', rules: [] }] }, 'invalid-value'],
  [{ uid: '*', permissions: [SRE] }, 'unsupported'],
])('%j creates nothing', async (fields, expected) => {
  const { repo, writes } = await enterprise({ grafanaVersion: '10.4' });
  repo.declare([source('a', fields)]);
  const { code, codes } = await repo.json('apply --yes');
  expect([code, writes()]).toEqual([1, []]);
  expect(codes).toContain(expected);
});

it('mark a wider grant in every format, first and unfolded, and go stale when they move', async () => {
  const { repo, org, writes } = await enterprise();
  repo.declare([source('a', { permissions: [SRE, VIEWERS] }), source('b', { permissions: [SRE] })]);
  await repo.expectConverges();
  repo.declare([source('a', { permissions: [SRE] }), source('b', { permissions: [{ ...SRE, permission: 'Edit' }] })]);
  expect((await repo.json('plan --out plan.json')).changes.map((one) => one.widensAccess)).toEqual([undefined, true]);
  expect((await repo.run('plan')).stdout).toMatch(
    /^~ update B .*\(widens access\)\n.*\n.*"Query","team":"SRE".*\n.*"Edit","team":"SRE"/,
  );
  expect((await repo.run('plan --format markdown')).stdout).toMatch(/Look closely\n\n<b>update<\/b> B .*widens access/);
  expect((await repo.run('plan --format html')).stdout).toContain('widens access');

  org.grant('b', 'user:one', 'Query');
  writes();
  expect([(await repo.json('apply --plan plan.json')).codes, writes()]).toEqual([['stale-plan'], []]);
  org.grant('b', 'user:one', '');
  await repo.run('apply --plan plan.json');
  await repo.expectNoChanges();
});

it('move in one batch, unless new settings come between', async () => {
  const { repo, writes } = await enterprise();
  const applied = async (fields: object) => {
    repo.declare([source('a', fields)]);
    await repo.expectConverges();
    return writes();
  };
  await applied({ permissions: [VIEWERS] });
  expect(await applied({ permissions: [SRE] })).toEqual(['PUT', 'grants']);
  expect(await applied({ permissions: [VIEWERS], url: 'http://other.example' })).toEqual(['grants', 'PUT', 'grants']);
});

it('are given only once the label rules stand, and taken away even if those fail', async () => {
  const { repo, org, sandbox } = await enterprise();
  repo.declare([source('a', { permissions: [VIEWERS] })]);
  await repo.expectConverges();
  repo.declare([source('a', { permissions: [SRE], labelRules: [{ team: 'SRE', rules: ['{ a="b" }'] }] })]);
  sandbox.intercept(({ method, path }) => (method === 'PUT' && path.includes('/lbac/') ? REFUSED : undefined));
  expect([(await repo.run('apply --yes')).code, org.grants('a')]).toEqual([1, {}]);
  sandbox.intercept(undefined);
  await repo.expectConverges();
  expect(org.grants('a')).toEqual({ 'team:SRE': 'Query' });
});

it('are left alone where an override nulls them', async () => {
  const { repo, sandbox } = await setUp();
  repo.write('grafsync.yaml', { workspaces: { dev: { url: sandbox.url } } });
  repo.declare([source('a', { permissions: [SRE], overrides: { dev: { permissions: null } } })]);
  await repo.expectConverges();
});

it('can be set on a provisioned source', async () => {
  const { repo, org } = await enterprise();
  org.put(source('a', { readOnly: true }));
  repo.declare([source('a', { permissions: [SRE] })]);
  await repo.expectConverges();
  expect(org.grants('a')).toEqual({ 'team:SRE': 'Query' });
});

it('never lock out a caller that is no Admin, and trust no list that is partly hidden', async () => {
  const { repo, org, sandbox } = await enterprise();
  const creator = { GRAFANA_TOKEN: sandbox.addToken({ role: 'Creator', name: 'ci' }) };
  repo.declare([source('a', { permissions: [SRE] })]);
  expect((await repo.json('apply --yes', creator)).codes).toEqual(['locks-out']);
  repo.declare([source('a', { permissions: [SRE, VIEWERS, { serviceAccount: 'ci', permission: 'Admin' }] })]);
  await repo.expectConverges('', creator);
  await repo.expectNoChanges();
  repo.declare([source('a', { permissions: [SRE] })]);
  expect((await repo.json('apply --yes', creator)).codes).toEqual(['locks-out']);

  const viewer = { GRAFANA_TOKEN: sandbox.addToken({ role: 'Viewer', name: 'weak' }) };
  org.grant('a', 'serviceAccount:weak', 'Admin');
  expect(await repo.json('drift', viewer)).toMatchObject({ code: 1, codes: ['forbidden'] });
});

describe('a new source', () => {
  it('goes again if it cannot be closed, and has not taken the default', async () => {
    const { repo, org, sandbox } = await enterprise();
    const old = org.put(source('old', { isDefault: true }));
    repo.declare([source('a', { isDefault: true, permissions: [SRE] })]);
    sandbox.intercept((request) => (isBatch(request) ? REFUSED : undefined));
    expect(await repo.run('apply --yes')).toMatchObject({ code: 1, stderr: expect.stringContaining('removed again') });
    expect(org.all()).toEqual([old]);

    sandbox.intercept((request) => (isBatch(request) || request.method === 'DELETE' ? REFUSED : undefined));
    expect(await repo.run('apply --yes')).toMatchObject({ code: 1, stderr: expect.stringContaining('may be open') });
    sandbox.intercept(undefined);
    await repo.expectConverges();
    expect([org.get('a')?.isDefault, org.grants('a')]).toEqual([true, { 'team:SRE': 'Query' }]);
  });

  it('is closed though the run is interrupted during its create', async () => {
    const { repo, org, sandbox } = await enterprise();
    repo.declare([source('a', { permissions: [SRE] })]);
    const interruption = new AbortController();
    sandbox.intercept((request) => {
      if (isWrite(request)) interruption.abort();
    });
    await apply({ env: repo.env, cwd: repo.dir, signal: interruption.signal });
    expect(org.grants('a')).toEqual({ 'team:SRE': 'Query' });
  });

  it('is closed for a preflight too, before it is checked', async () => {
    const { repo, org, sandbox } = await enterprise();
    repo.declare([source('a', { type: 'grafana-testdata-datasource', permissions: [SRE] })]);
    const whenChecked: object[] = [];
    sandbox.intercept(({ path }) => {
      if (path.endsWith('/health')) whenChecked.push(org.grants(path.split('/')[4]));
    });
    await repo.expectConverges('--preflight');
    expect(whenChecked).toEqual([{ 'team:SRE': 'Query' }]);
  });
});

it('a rollback takes wider access back with the settings, and gives none back', async () => {
  const { repo, org, sandbox } = await enterprise();
  const rules = [{ team: 'SRE', rules: ['{ a="b" }'] }];
  const secureJsonData = { password: 'one' };
  repo.declare([
    source('a', { permissions: [SRE, { user: 'one', permission: 'Query' }], labelRules: rules, secureJsonData }),
  ]);
  await repo.expectConverges();
  repo.declare([
    source('a', { url: 'http://broken.example', permissions: [SRE, VIEWERS], labelRules: [], secureJsonData }),
  ]);
  sandbox.intercept(({ path }) =>
    path.endsWith('/health') && !org.get('a')?.url.includes('broken')
      ? { kind: 'reply', status: 200, body: { status: 'OK', message: 'Fine' } }
      : undefined,
  );
  expect((await repo.json('apply --yes --verify --rollback')).codes).toContain('rolled-back');
  expect([org.get('a')?.url, org.grants('a'), org.labelRules('a')]).toEqual([
    source('a').url,
    { 'team:SRE': 'Query' },
    { SRE: ['{ a="b" }'] },
  ]);
  expect(JSON.parse(org.get('a')?.jsonData.grafsync).version).toBe(org.get('a')?.version);
});

it('are exported with rules and caching, and that plans clean', async () => {
  const { repo, org, sandbox } = await enterprise();
  const keys = {
    permissions: [
      SRE,
      { user: 'one@example.com', permission: 'Edit' },
      { serviceAccount: 'Daily reports', permission: 'Admin' },
    ],
    labelRules: [{ team: 'SRE', rules: ['{ b=~"x$$" }', '{ a="b" }'] }],
    caching: { ttlQueries: '120s' },
  };
  repo.declare([source('a', keys), source('b', { permissions: [] })]);
  await repo.expectConverges();
  expect((await repo.run('export --dir out')).code).toBe(0);
  expect(repo.read('out/a.yaml')).toMatch(/serviceAccount: Daily reports[^]*labelRules[^]*ttlQueries: 2m/);
  expect(repo.read('out/b.yaml')).toMatch(/permissions: \[\]\n$/);
  await repo.expectNoChanges('out');

  org.grant('a', 'role:Viewer', 'Query');
  const weak = await repo.json('export --dir weak', { GRAFANA_TOKEN: sandbox.addToken({ role: 'Viewer' }) });
  expect(weak).toMatchObject({ code: 0, codes: ['not-exported', 'not-exported', 'not-exported'] });
});

it('are pulled with rules and caching, and what has not moved stays as it is written', async () => {
  const { repo, org, sandbox } = await enterprise();
  const one = { user: 'one@example.com', permission: 'Query' };
  const labelRules = [{ team: 'SRE', rules: ['{ b="1" }', '{ a="1" }'] }];
  repo.declare([source('a', { permissions: [VIEWERS, one, SRE], labelRules, caching: { ttlQueries: '60s' } })]);
  await repo.expectConverges();
  org.grant('a', 'role:Viewer', '');
  org.grant('a', 'team:SRE', 'Edit');
  org.grant('a', 'serviceAccount:Daily reports', 'Query');
  org.setLabelRules('a', { SRE: labelRules[0].rules, 'SRE on call': ['{}'] });
  await connect(sandbox.url, sandbox.token)('POST', '/api/datasources/a/cache/disable');
  const grants = org.grants('a');

  // Caching that is off again is also what a failed apply would have left.
  const pulled = await repo.run('pull --force');
  expect(pulled.code, pulled.all).toBe(0);
  expect(parse(repo.read('datasources/main.yaml')).datasources[0]).toMatchObject({
    permissions: expect.arrayContaining([
      one,
      { ...SRE, permission: 'Edit' },
      { serviceAccount: 'Daily reports', permission: 'Query' },
    ]),
    labelRules: [...labelRules, { team: 'SRE on call', rules: ['{}'] }],
    caching: { enabled: false },
  });
  expect((await repo.expectConverges()).actions).toEqual(['adopt a']);
  expect(org.grants('a')).toEqual(grants);
});

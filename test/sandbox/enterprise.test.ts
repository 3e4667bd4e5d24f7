import { expect, it, vi } from 'vitest';
import { connect } from '../contract/http.js';
import { openSandbox, source, SOURCES } from './helpers.js';

const GRANTS = '/api/access-control/datasources';
const RULES = `${SOURCES}/uid/a/lbac/teams`;
const CACHE = `${SOURCES}/a/cache`;
const DEFAULTS = { 'role:Viewer': 'Query', 'role:Editor': 'Query', 'serviceAccount:sandbox': 'Admin' };

async function withSource(options = {}) {
  const opened = await openSandbox({ enterprise: true, ...options });
  await opened.send('POST', SOURCES, source('a', { basicAuthUser: '7' }));
  return opened;
}

it.for([
  [{ enterprise: false }, [404, 404, 404]],
  [{}, [200, 200, 200]],
  [{ amg: true }, [200, 404, 404]],
  [{ amg: true, grafanaVersion: '9.4' }, [404, 404, 404]],
])('%j offers permissions, label rules and caching as %j', async ([options, statuses]) => {
  const { send } = await withSource(options);
  const answers = await Promise.all([`${GRANTS}/description`, RULES, CACHE].map((path) => send('GET', path)));
  expect(answers.map(({ status }) => status)).toEqual(statuses);
});

it('opens a new source, merges a batch, and stores none of a batch with a bad item', async () => {
  const { sandbox, org, send } = await withSource();
  const viewer = connect(sandbox.url, sandbox.addToken({ role: 'Viewer' }));
  const set = (...permissions: object[]) => send('POST', `${GRANTS}/a`, { permissions });
  expect(org.grants('a')).toEqual(DEFAULTS);
  expect((await viewer('GET', `${SOURCES}/uid/a`)).status).toBe(200);

  const close = { builtInRole: 'Viewer', permission: '' };
  for (const bad of [
    { teamId: 9, permission: '' },
    { builtInRole: 'Editor', permission: 'query' },
    { permission: 'Query' },
  ])
    expect((await set(close, bad)).status).toBe(400);
  expect(org.grants('a')).toEqual(DEFAULTS);

  await set(close, { teamId: org.addTeam('SRE').id, permission: 'Edit' }, { builtInRole: 'Admin', permission: '' });
  expect(org.grants('a')).toEqual({ ...DEFAULTS, 'role:Viewer': undefined, 'team:SRE': 'Edit' });
  expect((await send('GET', `${GRANTS}/a`)).body).toContainEqual(expect.objectContaining({ roleName: 'basic:admin' }));
  expect((await viewer('GET', `${SOURCES}/uid/a`)).status).toBe(403);
  expect((await viewer('GET', SOURCES)).body).toEqual([]);
});

it('hides the rows of teams and users from a caller who may not list them, and lets it lock itself out', async () => {
  const { sandbox, org } = await withSource();
  const weak = connect(sandbox.url, sandbox.addToken({ role: 'Viewer', name: 'weak' }));
  org.grant('a', 'serviceAccount:weak', 'Admin');
  expect((await weak('GET', `${GRANTS}/a`)).body.every(({ builtInRole }) => builtInRole)).toBe(true);
  const { id } = (await weak('GET', '/api/user')).body;
  await weak('POST', `${GRANTS}/a`, { permissions: [{ userId: id, permission: '' }] });
  expect((await weak('GET', `${GRANTS}/a`)).status).toBe(403);
});

it.for([
  ['9.4', 'Edit'],
  ['10.4', undefined],
])('on %s, a grant after a delete is %s', async ([grafanaVersion, level]) => {
  const { org, send } = await withSource({ grafanaVersion });
  org.grant('a', 'user:admin', 'Edit');
  await send('DELETE', `${SOURCES}/uid/a`);
  await send('POST', SOURCES, source('a'));
  expect(org.grants('a')['user:admin']).toBe(level);
});

it('searches by substring, in pages', async () => {
  const { org, send } = await openSandbox();
  for (const name of ['SRE', 'sre-oncall', 'Payments']) org.addTeam(name);
  const names = async (query: string) =>
    (await send('GET', `/api/teams/search?${query}`)).body.teams.map(({ name }) => name);
  expect(await names('query=SRE')).toEqual(['SRE', 'sre-oncall']);
  expect(await names('name=SRE')).toEqual(['SRE']);
  expect(await names('perpage=2&page=2')).toEqual(['sre-oncall']);
});

it('replaces label rules whole, moves the version, and refuses the rule of a deleted team that it still shows', async () => {
  const { org, send } = await withSource();
  const rules = [{ teamUid: org.addTeam('SRE').uid, rules: ['{ a="b" }'] }];
  await send('PUT', RULES, { rules });
  expect(org.get('a')).toMatchObject({
    version: 2,
    jsonData: { teamHttpHeaders: { headers: { 1: [{ value: '7:{ a="b" }' }] } } },
  });
  org.removeTeam('SRE');
  expect((await send('GET', RULES)).body).toEqual({ rules });
  expect((await send('PUT', RULES, { rules })).status).toBe(400);
  await send('PUT', RULES, { rules: [] });
  expect((await send('GET', RULES)).body).toEqual({ rules: null });
});

it("gives the server's TTLs back where the default is used", async () => {
  const { send } = await withSource();
  const { body } = await send('POST', CACHE, { enabled: true, useDefaultTTL: true, ttlQueriesMs: 5 });
  expect(body).toMatchObject({ enabled: true, ttlQueriesMs: 300_000 });
});

it('installs a plugin for the server admin alone, and upgrades one unasked', async () => {
  const { sandbox, send } = await openSandbox();
  const admin = connect(sandbox.url, 'admin:admin');
  const install = async (id: string, version?: string) =>
    (await admin('POST', `/api/plugins/${id}/install`, { version })).status;
  expect((await send('POST', '/api/plugins/redis-datasource/install', {})).status).toBe(403);
  const statuses = [];
  for (const version of ['3.0.0', '9.9.9', '1.0.0', '1.0.0', undefined])
    statuses.push(await install('redis-datasource', version));
  expect([...statuses, await install('loki'), await install('none')]).toEqual([409, 404, 200, 409, 200, 403, 404]);
  expect(sandbox.pluginVersion('redis-datasource')).toBe('2.1.0');
});

it('on AMG, a new plugin comes and goes for a while', async () => {
  const { send } = await openSandbox({ amg: true });
  const now = vi.spyOn(performance, 'now').mockReturnValue(performance.now());
  const looks = async () => {
    const statuses = [];
    for (let look = 0; look < 3; look++)
      statuses.push((await send('GET', '/api/plugins/redis-datasource/settings')).status);
    return statuses;
  };
  expect(await send('POST', '/api/plugins/redis-datasource/install', {})).toEqual({ status: 200, body: '' });
  const early = await looks();
  now.mockReturnValue(performance.now() + 2000);
  const late = await looks();
  now.mockRestore();
  expect([early, late]).toEqual([
    [200, 404, 404],
    [200, 200, 200],
  ]);
});

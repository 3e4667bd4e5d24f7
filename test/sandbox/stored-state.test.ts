// What the contract suite cannot reach, because only the server or its operator can bring it about.
import { describe, expect, it } from 'vitest';
import type { Body } from '../contract/http.js';
import { openSandbox, SOURCES, source } from './helpers.js';

const A = `${SOURCES}/uid/a`;

describe('sources', () => {
  it('are cut from the list by name, silently', async () => {
    const { org, send } = await openSandbox();
    for (let count = 5001; count > 0; count--) org.put(source(`s${String(count).padStart(4, '0')}`));
    const { body } = await send('GET', SOURCES);
    expect([body.length, body.at(-1).uid]).toEqual([5000, 's5000']);
  });

  it('refuse writes when read-only, yet lose the default', async () => {
    const { org, send } = await openSandbox();
    const row = org.put(source('a', { readOnly: true, isDefault: true }));
    expect([(await send('PUT', A, row)).status, (await send('DELETE', A)).status]).toEqual([403, 403]);
    await send('POST', SOURCES, source('b', { isDefault: true }));
    expect(org.get('a')).toEqual({ ...row, isDefault: false });
  });

  it('can swap names behind the API', async () => {
    const { org, send } = await openSandbox();
    for (const [uid, name] of ['aa', 'bb', 'ab', 'ba']) org.put(source(String(uid), { name }));
    expect((await send('GET', `${SOURCES}/name/a`)).body.uid).toBe('b');
    expect((await send('GET', `${SOURCES}/name/b`)).body.uid).toBe('a');
  });

  it.for([
    [false, 200],
    [true, 409],
  ] as const)('with caseInsensitiveNames %s answer a name in another case with %i', async ([ignoreCase, status]) => {
    const { org, send } = await openSandbox({ caseInsensitiveNames: ignoreCase });
    const row = org.put(source('a', { name: 'logs' }));
    expect((await send('PUT', A, { ...row, name: 'Logs' })).status).toBe(status);
    expect((await send('POST', SOURCES, source('b', { name: 'LOGS' }))).status).toBe(status);
  });

  it('can be renamed by case alone on MySQL in 9.4, which has no check', async () => {
    const { org, send } = await openSandbox({ grafanaVersion: '9.4', caseInsensitiveNames: true });
    org.put(source('a', { name: 'logs' }));
    expect((await send('PUT', A, source('a', { name: 'Logs' }))).body.name).toBe('Logs');
  });

  it('with losesVersionOnRead show version 0 by uid alone, and still check a version that is sent', async () => {
    const { org, send } = await openSandbox({ losesVersionOnRead: true });
    const row = org.put(source('a', { version: 5 }));
    const reads = [await send('GET', A), await send('GET', `${SOURCES}/name/a`)];
    expect(reads.map(({ body }) => body.version)).toEqual([0, 5]);
    expect((await send('PUT', A, { ...row, version: 4 })).status).toBe(409);
    expect((await send('PUT', A, reads[0]?.body)).body.datasource.version).toBe(1);
  });

  it('get a name from their type when they have none', async () => {
    const { org, send } = await openSandbox();
    org.put(source('a', { name: 'Prometheus' }));
    expect((await send('POST', SOURCES, source('b', { name: '' }))).body.name).toBe('prometheus-1');
  });

  it('with a malformed uid can be read and deleted, but not updated or checked', async () => {
    const { org, send } = await openSandbox();
    const row = org.put(source('a.b'));
    const path = `${SOURCES}/uid/a.b`;
    const answers = [await send('GET', path), await send('PUT', path, row), await send('GET', `${path}/health`)];
    expect([...answers, await send('DELETE', path)].map(({ status }) => status)).toEqual([200, 400, 400, 200]);
  });

  it('may not have credentials in their URL on 13', async () => {
    const { send } = await openSandbox({ grafanaVersion: '13' });
    expect((await send('POST', SOURCES, source('a', { url: 'http://u:p@127.0.0.1:9' }))).status).toBe(400);
  });
});

describe('server-owned keys', () => {
  it.for([
    ['10.4', {}],
    ['12.4', { teamHttpHeaders: { 1: [] } }],
  ] as const)('on %s, a write without teamHttpHeaders leaves %o', async ([grafanaVersion, jsonData]) => {
    const { org, send } = await openSandbox({ grafanaVersion });
    org.put(source('a', { jsonData: { teamHttpHeaders: { 1: [] } } }));
    await send('PUT', A, source('a'));
    expect(org.get('a')?.jsonData).toEqual(jsonData);
  });

  it('on 13, an external id is minted once and cannot be chosen', async () => {
    const { send } = await openSandbox({ grafanaVersion: '13' });
    const sent = source('a', { jsonData: { authType: 'grafana_assume_role', grafanaExternalId: 'mine' } });
    const { jsonData } = (await send('POST', SOURCES, sent)).body.datasource;
    expect(jsonData).toMatchObject({
      grafanaExternalId: expect.stringMatching(/^\w{24}$/),
      usePerDatasourceExternalId: true,
    });
    expect((await send('PUT', A, sent)).body.datasource.jsonData).toEqual(jsonData);
  });

  it('the Prometheus migration changes only sources with SigV4', async () => {
    const { org } = await openSandbox();
    const plain = org.put(source('plain'));
    org.put(source('amp', { version: 5, jsonData: { sigV4Auth: true } }));
    org.migratePrometheus();
    expect(org.all()).toMatchObject([
      plain,
      { type: 'grafana-amazonprometheus-datasource', version: 1, jsonData: { 'prometheus-type-migration': true } },
    ]);
  });
});

describe('correlations', () => {
  it.for([
    ['9.4', { readOnly: true }, {}, 'Data source is read only'],
    ['12.4', { readOnly: true }, {}, 'Correlation deleted'],
    ['12.4', {}, { provisioned: true }, 'Correlation can only be edited via provisioning'],
  ] as const)(
    'on %s, a delete with source %o and correlation %o says %s',
    async ([version, ofSource, own, message]) => {
      const { org, send } = await openSandbox({ grafanaVersion: version });
      org.put(source('a', ofSource));
      const { uid } = org.addCorrelation({ sourceUID: 'a', targetUID: 'a', ...own });
      expect((await send('DELETE', `${A}/correlations/${uid}`)).body.message).toBe(message);
    },
  );

  it('are counted even while hidden', async () => {
    const { org, send } = await openSandbox();
    org.put(source('a'));
    org.addCorrelation({ sourceUID: 'a', targetUID: 'gone' });
    expect((await send('GET', `${SOURCES}/correlations`)).body).toMatchObject({ correlations: [], totalCount: 1 });
  });

  it('come in pages of 100', async () => {
    const { org, send } = await openSandbox();
    org.put(source('a'));
    for (let count = 1; count <= 101; count++) org.addCorrelation({ sourceUID: 'a', label: String(count) });
    const { body } = await send('GET', `${SOURCES}/correlations?page=2`);
    expect(body).toMatchObject({ correlations: [{ label: '101' }], totalCount: 101, page: 2, limit: 100 });
  });
});

describe('what uses a source', () => {
  it('dashboards are saved, searched by page and read', async () => {
    const { org, send } = await openSandbox();
    const dashboard = { uid: 'z', title: 'Z', panels: [{ datasource: { uid: 'a' } }] };
    await send('POST', '/api/dashboards/db', { dashboard });
    expect((await send('POST', '/api/dashboards/db', { dashboard })).status).toBe(412);
    for (const uid of ['x', 'y']) org.addDashboard({ uid, title: uid.toUpperCase() });
    const page = async (number: number) => (await send('GET', `/api/search?limit=2&page=${number}`)).body;
    const pages = [await page(1), await page(2), await page(3)];
    expect(pages.map((hits) => hits.map(({ uid }: Body) => uid))).toEqual([['x', 'y'], ['z'], []]);
    expect((await send('GET', '/api/dashboards/uid/z')).body.dashboard).toMatchObject(dashboard);
  });

  it('alert rules show on both routes, and library panels by page', async () => {
    const { org, send } = await openSandbox();
    const rule = { uid: 'r', title: 'Down', data: [{ refId: 'A', datasourceUid: 'a' }] };
    org.addAlertRule(rule);
    for (const uid of ['p', 'q']) org.addLibraryPanel({ uid, name: uid, model: {} });
    expect((await send('GET', '/api/v1/provisioning/alert-rules')).body).toMatchObject([rule]);
    const groups = Object.values((await send('GET', '/api/ruler/grafana/api/v1/rules')).body);
    expect(groups).toMatchObject([[{ rules: [{ grafana_alert: rule }] }]]);
    expect((await send('GET', '/api/library-elements?perPage=1&page=2')).body).toEqual({
      result: { totalCount: 2, elements: [{ uid: 'q', name: 'q', kind: 1, model: {} }], page: 2, perPage: 1 },
    });
  });
});

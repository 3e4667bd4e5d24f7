import { describe, expect, it } from 'vitest';
import { type Body, connect } from '../contract/http.js';
import { openSandbox } from './helpers.js';

const LEGACY = '/api/dashboards/uid/d';
const SETTINGS = '/api/frontend/settings';
const resources = (version: string, namespace = 'default') =>
  `/apis/dashboard.grafana.app/${version}/namespaces/${namespace}/dashboards`;

const query = (group: string, name?: string) => ({
  kind: 'DataQuery',
  group,
  version: 'v0',
  ...(name && { datasource: { name } }),
  spec: {},
});
const variable = (name: string) => ({ kind: 'DatasourceVariable', spec: { name, pluginId: 'loki' } });
const annotation = (uid: string) => ({ kind: 'AnnotationQuery', spec: { name: uid, query: query('loki', uid) } });
const item = { kind: 'GridLayoutItem', spec: { element: { kind: 'ElementReference', name: 'p' } } };
const tab = {
  title: 'Logs',
  variables: [variable('ofTab')],
  annotations: [annotation('tab-events')],
  layout: { kind: 'GridLayout', spec: { items: [item] } },
};
const queries = [query('loki', '${ofTab}'), query('tempo')].map((one) => ({
  kind: 'PanelQuery',
  spec: { query: one },
}));
const spec = {
  title: 'Tabs',
  variables: [variable('ofDashboard')],
  annotations: [annotation('events')],
  elements: { p: { kind: 'Panel', spec: { id: 1, data: { kind: 'QueryGroup', spec: { queries } } } } },
  layout: { kind: 'TabsLayout', spec: { tabs: [{ kind: 'TabsLayoutTab', spec: tab }] } },
};

describe('a schema 2 dashboard', () => {
  it('loses what its tabs declare on the legacy route, with no sign of it', async () => {
    const { org, send } = await openSandbox();
    org.addSchema2Dashboard({ uid: 'd', spec });
    expect((await send('GET', '/api/search')).body).toMatchObject([{ uid: 'd', title: 'Tabs' }]);
    const { dashboard, meta } = (await send('GET', LEGACY)).body;
    expect(meta.apiVersion).toBe('v0alpha1');
    expect(dashboard).toMatchObject({
      uid: 'd',
      templating: { list: [{ name: 'ofDashboard', type: 'datasource', query: 'loki' }] },
      annotations: { list: [{ datasource: { type: 'loki', uid: 'events' } }] },
      panels: [{ type: 'row', title: 'Logs' }, { datasource: { uid: '-- Mixed --' } }],
    });
    expect(dashboard.panels[1].targets).toEqual([
      { datasource: { type: 'loki', uid: '${ofTab}' } },
      { datasource: { type: 'tempo' } },
    ]);
    expect(JSON.stringify(dashboard)).not.toMatch(/"ofTab"|tab-events/);
  });

  it('is whole in its stored version, which every other version names', async () => {
    const { org, send } = await openSandbox({ grafanaVersion: '13' });
    org.addSchema2Dashboard({ uid: 'd', spec });
    const read = async (version: string) => (await send('GET', `${resources(version)}/d`)).body;
    const stored = await read('v2beta1');
    expect([stored.spec, stored.status, (await read('v2')).spec]).toEqual([spec, {}, spec]);
    for (const version of ['v0alpha1', 'v1beta1', 'v1', 'v2alpha1', 'v2']) {
      expect((await read(version)).status).toEqual({ conversion: { failed: false, storedVersion: 'v2beta1' } });
    }
  });

  it('comes as it is stored on the legacy route when it cannot be converted', async () => {
    const { org, send } = await openSandbox();
    org.addSchema2Dashboard({ uid: 'd', spec: { ...spec, elements: {} } });
    const { body } = await send('GET', LEGACY);
    expect(body).toMatchObject({ dashboard: { layout: spec.layout }, meta: { apiVersion: 'v2beta1' } });
    expect((await send('GET', `${resources('v0alpha1')}/d`)).body.status.conversion.failed).toBe(true);
  });

  it("is refused with its URL, in the org's namespace, by refusesSchema2", async () => {
    const { sandbox } = await openSandbox({ refusesSchema2: true });
    sandbox.org(2).addSchema2Dashboard({ uid: 'd', spec });
    const send = connect(sandbox.url, sandbox.addToken({ orgId: 2 }));
    const path = `${resources('v2beta1', (await send('GET', SETTINGS)).body.namespace)}/d`;
    expect(await send('GET', LEGACY)).toMatchObject({ status: 406, body: { message: expect.stringContaining(path) } });
    expect((await send('GET', path)).body.spec).toEqual(spec);
    expect((await send('GET', `${resources('v2beta1')}/d`)).body).toMatchObject({ kind: 'Status', code: 403 });
  });

  it('is created once, and replaced only at its current resourceVersion', async () => {
    const { send } = await openSandbox();
    const all = resources('v2beta1');
    const created = (await send('POST', all, { metadata: { name: 'd' }, spec })).body;
    const renamed = { ...created, spec: { ...spec, title: 'Renamed' } };
    expect((await send('POST', all, created)).body.reason).toBe('AlreadyExists');
    expect((await send('PUT', `${all}/d`, renamed)).body.metadata.generation).toBe(2);
    expect((await send('PUT', `${all}/d`, created)).body.reason).toBe('Conflict');
  });
});

describe('/apis', () => {
  it('converts classic dashboards, and lists by page', async () => {
    const { org, send } = await openSandbox();
    org.addDashboard({ uid: 'a', title: 'A', panels: [{ datasource: { type: 'loki', uid: 'logs' } }] });
    org.addDashboard({ uid: 'b', title: 'B' });
    const first = (await send('GET', `${resources('v2beta1')}?limit=1`)).body;
    expect(first.items).toMatchObject([{ status: { conversion: { storedVersion: 'v0alpha1' } } }]);
    expect(first.items[0].spec.elements['panel-1'].spec.data.spec.queries[0].spec.query).toEqual(query('loki', 'logs'));
    const second = (await send('GET', `${resources('v2beta1')}?continue=${first.metadata.continue}`)).body;
    expect([second.items.map(({ metadata }: Body) => metadata.name), second.metadata]).toEqual([['b'], {}]);
  });

  it.for([
    ['10.4', '/apis/dashboard.grafana.app', { message: 'Not found' }],
    ['12.4', `${resources('v2')}/d`, { kind: 'Status', reason: 'NotFound' }],
    ['13', '/apis/other.grafana.app/v1', { kind: 'Status', reason: 'NotFound' }],
  ] as const)('on %s has no %s', async ([grafanaVersion, path, body]) => {
    const { sandbox, org, send } = await openSandbox({ grafanaVersion });
    org.addDashboard({ uid: 'd', title: 'D' });
    expect(await send('GET', path)).toMatchObject({ status: 404, body });
    expect((await fetch(sandbox.url + path)).status).toBe(401);
  });
});

describe('what a scan can miss', () => {
  it('a broken dashboard stays listed, and fails as often as asked', async () => {
    const { org, send } = await openSandbox();
    org.addDashboard({ uid: 'd', title: 'D' });
    org.breakDashboard('d', 2);
    expect((await send('GET', '/api/search')).body).toHaveLength(1);
    expect(await send('GET', LEGACY)).toMatchObject({ status: 404, body: { message: 'Dashboard not found' } });
    expect((await send('GET', `${resources('v0alpha1')}/d`)).status).toBe(500);
    expect((await send('GET', LEGACY)).status).toBe(200);
  });

  it('a hidden library panel is counted, and shortens its page', async () => {
    const { org, send } = await openSandbox();
    for (const uid of ['p', 'q', 'r']) org.addLibraryPanel({ uid, name: uid, model: {}, hidden: uid === 'p' });
    const page = async (number: number) => (await send('GET', `/api/library-elements?perPage=2&page=${number}`)).body;
    expect([await page(1), await page(2)]).toMatchObject([
      { result: { totalCount: 3, elements: [{ uid: 'q' }] } },
      { result: { totalCount: 3, elements: [{ uid: 'r' }] } },
    ]);
  });

  it.for([
    [undefined, true, 200],
    [false, false, 404],
  ] as const)('unifiedAlerting %s shows as %s, and rules answer %i', async ([unifiedAlerting, shown, status]) => {
    const { send } = await openSandbox({ unifiedAlerting });
    expect((await send('GET', SETTINGS)).body.unifiedAlertingEnabled).toBe(shown);
    for (const path of ['/api/v1/provisioning/alert-rules', '/api/ruler/grafana/api/v1/rules']) {
      expect((await send('GET', path)).status).toBe(status);
    }
  });
});

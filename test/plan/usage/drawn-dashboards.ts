import type { Org } from '../../../src/sandbox/state/org-controls.js';
import type { Drawn } from './oracle.js';

export const PLACES = ['panel', 'row', 'annotation', 'library', 'link', 'schema 2', 'tab'] as const;

type Place = (typeof PLACES)[number];

export function variable(type: string, name: string, fields: object = {}) {
  return { type, name, ...fields };
}

export function classic(datasource: unknown, ...variables: object[]) {
  return { templating: { list: variables }, panels: [{ type: 'timeseries', datasource, targets: [{ refId: 'A' }] }] };
}

export function dataQuery(group: string, name?: string) {
  return { kind: 'DataQuery', group, version: 'v0', ...(name && { datasource: { name } }), spec: {} };
}

/** A schema 2 dashboard with one panel on one tab. `tab` holds that tab's own variables and annotations. */
export function schema2(title: string, query: object | undefined, tab: object = {}) {
  const queries = [{ kind: 'PanelQuery', spec: { refId: 'A', query } }];
  const panel = {
    kind: 'Panel',
    spec: {
      id: 1,
      data: { kind: 'QueryGroup', spec: { queries } },
      vizConfig: { kind: 'VizConfig', group: 'stat', spec: {} },
    },
  };
  const item = { kind: 'GridLayoutItem', spec: { element: { kind: 'ElementReference', name: 'p' } } };
  const layout = { kind: 'GridLayout', spec: { items: query ? [item] : [] } };
  const tabs = [{ kind: 'TabsLayoutTab', spec: { title: 'Tab', layout, ...tab } }];
  return { title, elements: query ? { p: panel } : {}, layout: { kind: 'TabsLayout', spec: { tabs } } };
}

/** Stores a dashboard whose only reference is the drawn one. */
export function addDrawn(org: Org, uid: string, drawn: Drawn, place: Place, hasSchema2: boolean) {
  const { text, type, variables } = spell(drawn);
  if (hasSchema2 && (place === 'schema 2' || place === 'tab')) {
    const query = dataQuery(type ?? '', text);
    const own = { variables: variables.map(inSchema2) };
    const annotations = [{ kind: 'AnnotationQuery', spec: { name: 'Events', query } }];
    const spec = place === 'tab' ? schema2(uid, undefined, { ...own, annotations }) : schema2(uid, query, own);
    return org.addSchema2Dashboard({ uid, spec });
  }

  const datasource = type ? { type } : text === undefined ? null : place === 'row' ? text : { uid: text };
  const { templating, panels } = classic(datasource, ...variables);
  const add = (model: object) => org.addDashboard({ uid, title: uid, schemaVersion: 39, templating, ...model });
  if (place === 'row') return add({ panels: [{ type: 'row', collapsed: true, panels }] });
  if (place === 'annotation') return add({ annotations: { list: [{ name: 'Events', datasource }] } });
  if (place === 'link' && text !== undefined)
    return add({ links: [{ url: `/explore?left=${encodeURIComponent(JSON.stringify({ datasource: text }))}` }] });
  if (place !== 'library') return add({ panels, schemaVersion: hasSchema2 ? 42 : 39 });
  org.addLibraryPanel({ uid: `of-${uid}`, name: `of-${uid}`, model: panels[0] });
  return add({ panels: [{ libraryPanel: { uid: `of-${uid}` } }] });
}

function spell(drawn: Drawn): { text?: string; type?: string; variables: object[] } {
  if (drawn.kind === 'default') return { variables: [] };
  if (drawn.kind === 'type') return { type: drawn.type, variables: [] };
  if (drawn.kind === 'variable') {
    const fields = { query: drawn.type, regex: drawn.regex, current: { value: drawn.saved } };
    return { text: '${ds}', variables: [variable('datasource', 'ds', fields)] };
  }
  if (drawn.kind !== 'template') return { text: drawn.text, variables: [] };
  const inner = drawn.isQueried
    ? variable('query', 'v', { datasource: { uid: 'grafana' }, current: { value: drawn.values[0] } })
    : variable('custom', 'v', { query: drawn.values.join(',') });
  return { text: '$outer', variables: [inner, variable('constant', 'outer', { query: 'ds-${v}' })] };
}

function inSchema2({ type, query, datasource, ...spec }) {
  if (type === 'datasource') return { kind: 'DatasourceVariable', spec: { ...spec, pluginId: query } };
  if (type === 'query')
    return { kind: 'QueryVariable', spec: { ...spec, query: dataQuery('grafana', datasource.uid) } };
  return { kind: type === 'custom' ? 'CustomVariable' : 'ConstantVariable', spec: { ...spec, query } };
}

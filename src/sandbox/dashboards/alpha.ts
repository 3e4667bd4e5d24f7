// v2alpha1 puts `datasource: { type, uid }` beside a query. Later versions put `group` and `datasource.name` in it.
import { isObject, type JsonObject, objectAt } from '../json.js';

const QUERY_HOLDERS = new Set<unknown>(['PanelQuery', 'QueryVariable', 'AnnotationQuery']);
const FILTER_VARIABLES = new Set<unknown>(['AdhocVariable', 'GroupByVariable']);
const SECTIONS = new Set<unknown>(['RowsLayoutRow', 'TabsLayoutTab']);

export function toAlpha(dashboard: JsonObject): JsonObject {
  return rewrite(dashboard, (node) => {
    const { kind } = node;
    const spec = objectAt(node, 'spec');
    const query = objectAt(spec, 'query');
    if (QUERY_HOLDERS.has(kind) && query.kind === 'DataQuery') {
      return {
        kind,
        spec: { ...spec, datasource: referenceOf(query), query: { kind: query.group, spec: query.spec } },
      };
    }
    if (FILTER_VARIABLES.has(kind)) return { kind, spec: { ...spec, datasource: referenceOf(node) } };
    if (SECTIONS.has(kind)) return { kind, spec: { ...spec, variables: undefined, annotations: undefined } };
    return kind === 'VizConfig' ? { kind: node.group, spec } : node;
  });
}

export function fromAlpha(dashboard: JsonObject): JsonObject {
  return rewrite(dashboard, (node) => {
    const { kind } = node;
    const { datasource, ...spec } = objectAt(node, 'spec');
    const { type, uid } = objectAt(datasource);
    const named = uid ? { datasource: { name: uid } } : {};
    if (QUERY_HOLDERS.has(kind)) {
      const old = objectAt(spec, 'query');
      const query = { kind: 'DataQuery', group: type ?? old.kind ?? '', version: 'v0', ...named, spec: old.spec ?? {} };
      return { kind, spec: { ...spec, query } };
    }
    if (FILTER_VARIABLES.has(kind)) return { kind, group: type ?? '', ...named, spec };
    if (kind !== 'Panel') return node;
    const viz = objectAt(spec, 'vizConfig');
    return { kind, spec: { ...spec, vizConfig: { kind: 'VizConfig', group: viz.kind, version: '', spec: viz.spec } } };
  });
}

function referenceOf(holder: JsonObject): JsonObject | undefined {
  const { name } = objectAt(holder, 'datasource');
  return name ? { type: holder.group, uid: name } : undefined;
}

function rewrite(node: JsonObject, change: (node: JsonObject) => JsonObject): JsonObject {
  const visit = (value: unknown): unknown => {
    if (Array.isArray(value)) return value.map(visit);
    return isObject(value) ? rewrite(value, change) : value;
  };
  return change(Object.fromEntries(Object.entries(node).map(([key, value]) => [key, visit(value)])));
}

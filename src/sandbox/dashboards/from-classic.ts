import { type JsonObject, objectAt, objectsIn } from '../json.js';
import { STRING_QUERY, VARIABLE_TYPES } from './api-versions.js';

/** To v2alpha1, with every panel in one grid. Unlike Grafana, it looks up no source: a name stays a name. */
export function fromClassic(json: JsonObject): JsonObject {
  const panels = [...objectsIn(json.panels), ...objectsIn(json.rows)].flatMap((panel) =>
    Array.isArray(panel.panels) || panel.type === 'row' ? objectsIn(panel.panels) : [panel],
  );
  const elements = Object.fromEntries(panels.map((panel, index) => [`panel-${index + 1}`, elementOf(panel)]));
  const items = Object.keys(elements).map((name) => ({
    kind: 'GridLayoutItem',
    spec: { element: { kind: 'ElementReference', name } },
  }));
  return {
    title: json.title,
    tags: json.tags ?? [],
    links: json.links ?? [],
    elements,
    layout: { kind: 'GridLayout', spec: { items } },
    variables: objectsIn(objectAt(json, 'templating').list).map(variableOf),
    annotations: objectsIn(objectAt(json, 'annotations').list).map(({ datasource, target, ...spec }) => ({
      kind: 'AnnotationQuery',
      spec: { ...spec, ...queryOf(datasource, target) },
    })),
  };
}

function elementOf(panel: JsonObject): JsonObject {
  const { id, title, links, libraryPanel, options, fieldConfig } = panel;
  if (libraryPanel) return { kind: 'LibraryPanel', spec: { id, title, libraryPanel } };
  // Grafana gives a panel without queries an empty one, which carries its source.
  const targets = objectsIn(panel.targets);
  const queries = (targets.length > 0 ? targets : [{}]).map(({ refId = 'A', datasource, ...query }) => ({
    kind: 'PanelQuery',
    spec: { refId, ...queryOf(datasource ?? panel.datasource, query) },
  }));
  const data = { kind: 'QueryGroup', spec: { queries } };
  const vizConfig = { kind: panel.type, spec: { options, fieldConfig } };
  return { kind: 'Panel', spec: { id, title, links, data, vizConfig } };
}

function variableOf({ type, query, datasource, ...spec }: JsonObject): JsonObject {
  const kind = Object.keys(VARIABLE_TYPES).find((key) => VARIABLE_TYPES[key] === type);
  if (type === 'datasource') return { kind, spec: { ...spec, pluginId: query } };
  if (type === 'query') return { kind, spec: { ...spec, ...queryOf(datasource, query) } };
  return { kind, spec: { ...spec, query, datasource: referenceOf(datasource) } };
}

function queryOf(reference: unknown, query: unknown): JsonObject {
  const datasource = referenceOf(reference);
  const spec = typeof query === 'string' ? { [STRING_QUERY]: query } : objectAt(query);
  return { datasource, query: { kind: datasource?.type ?? '', spec } };
}

function referenceOf(reference: unknown): JsonObject | undefined {
  if (!reference) return undefined;
  return typeof reference === 'string' ? { uid: reference } : objectAt(reference);
}

import { isDeepStrictEqual } from 'node:util';
import { isObject, type JsonObject, objectAt, objectsIn } from '../json.js';
import { ConversionError, STRING_QUERY, VARIABLE_TYPES } from './api-versions.js';

const LATEST_SCHEMA_VERSION = 42;
const MIXED = { type: 'mixed', uid: '-- Mixed --' };

/** From v2alpha1. Only the dashboard's own variables and annotations survive, and only panels that the layout places. */
export function toClassic(spec: JsonObject): JsonObject {
  const panels = panelsOf(objectAt(spec, 'layout'), objectAt(spec, 'elements'));
  const variables = objectsIn(spec.variables).map(variableOf);
  return {
    title: spec.title,
    tags: spec.tags,
    links: spec.links,
    schemaVersion: LATEST_SCHEMA_VERSION,
    ...(panels.length > 0 && { panels }),
    ...(variables.length > 0 && { templating: { list: variables } }),
    annotations: { list: objectsIn(spec.annotations).map(annotationOf) },
  };
}

/** Rows and tabs, however nested, become a flat list with a row panel before each. */
function panelsOf(layout: JsonObject, elements: JsonObject): JsonObject[] {
  const { items, rows, tabs } = objectAt(layout, 'spec');
  const placed = objectsIn(items).map((item) => {
    const name = String(objectAt(item, 'spec', 'element').name);
    const element = elements[name];
    if (!isObject(element)) throw new ConversionError(`panel with uid ${name} not found in the dashboard elements`);
    return { ...panelOf(element), repeat: objectAt(item, 'spec', 'repeat').value };
  });
  const sections = objectsIn(rows ?? tabs).flatMap((section) => {
    const spec = objectAt(section, 'spec');
    const inner = panelsOf(objectAt(spec, 'layout'), elements);
    if (spec.hideHeader === true) return inner;
    const row = { type: 'row', title: spec.title, collapsed: spec.collapse === true };
    return row.collapsed ? [{ ...row, panels: inner }] : [{ ...row, panels: [] }, ...inner];
  });
  return [...placed, ...sections];
}

function panelOf(element: JsonObject): JsonObject {
  const { id, title, links, libraryPanel, data, vizConfig } = objectAt(element, 'spec');
  if (element.kind === 'LibraryPanel') return { id, title, type: 'library-panel-ref', libraryPanel };
  const targets = objectsIn(objectAt(data, 'spec').queries).map((query) => {
    const spec = objectAt(query, 'spec');
    return { ...objectAt(spec, 'query', 'spec'), refId: spec.refId, datasource: referenceOf(spec) };
  });
  const first = targets[0]?.datasource;
  const datasource = targets.every((target) => isDeepStrictEqual(target.datasource, first)) ? first : MIXED;
  const { options, fieldConfig } = objectAt(vizConfig, 'spec');
  return { id, title, type: objectAt(vizConfig).kind, links, options, fieldConfig, datasource, targets };
}

function variableOf(variable: JsonObject): JsonObject {
  const { pluginId, ...spec } = objectAt(variable, 'spec');
  const type = VARIABLE_TYPES[String(variable.kind)];
  if (type === 'datasource') return { ...spec, type, query: pluginId };
  if (type !== 'query') return { ...spec, type };
  const query = objectAt(spec, 'query', 'spec');
  return { ...spec, type, datasource: referenceOf(spec), query: query[STRING_QUERY] ?? query };
}

function annotationOf(annotation: JsonObject): JsonObject {
  const { query, ...spec } = objectAt(annotation, 'spec');
  return { ...spec, datasource: referenceOf({ ...spec, query }), target: objectAt(query, 'spec') };
}

/** A query that names no source keeps its type alone. */
function referenceOf(holder: JsonObject): JsonObject | undefined {
  const { kind } = objectAt(holder, 'query');
  const { uid, type = kind } = objectAt(holder, 'datasource');
  if (uid) return { type, uid };
  return kind ? { type: kind } : undefined;
}

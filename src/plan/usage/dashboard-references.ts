import { isJsonObject, type Json, type JsonObject, listAt, textAt, valueAt } from '../../model/json.js';
import { currentValues, type DashboardVariables, interpolations } from './dashboard-variables.js';

/** `any` is resolved as Grafana does it: as a uid, then as a name, then as a numeric id. */
export type Reference =
  | { by: 'any' | 'uid' | 'name' | 'id'; target: string }
  | { by: 'type'; target: string; nameFilter: string }
  | { by: 'default' };

export interface ModelContents {
  references: Reference[];
  libraryPanelUids: string[];
}

/** Panels that run no query, although old dashboards give them `datasource: null` and a target. */
const PANELS_WITHOUT_DATA = ['row', 'text', 'dashlist', 'news', 'alertlist', 'annolist', 'pluginlist', 'welcome'];

/** Walks all of a dashboard or a library panel, so that no nesting of rows, panels or targets is missed. */
export function readModel(model: JsonObject): ModelContents {
  const contents: ModelContents = { references: [], libraryPanelUids: [] };
  const pending: Json[] = [model];
  for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
    if (typeof node !== 'object' || node === null) continue;
    for (const child of Object.values(node)) pending.push(child);
    if (!isJsonObject(node)) continue;

    const libraryPanel = textAt(node, 'libraryPanel', 'uid');
    if (libraryPanel !== '') contents.libraryPanelUids.push(libraryPanel);
    else if (inheritsDefault(node)) contents.references.push({ by: 'default' });
    contents.references.push(...referencesIn(node));
  }
  for (const annotation of listAt(model, 'annotations', 'list')) {
    if (isUnset(valueAt(annotation, 'datasource')) && !valueAt(annotation, 'builtIn'))
      contents.references.push({ by: 'default' });
  }
  return contents;
}

function isUnset(reference: Json | undefined): boolean {
  return readReference(reference).length === 0;
}

function inheritsDefault(node: JsonObject): boolean {
  const type = textAt(node, 'type');
  const own = valueAt(node, 'datasource');
  if (!isUnset(own) && (textAt(own, 'uid') || textAt(own)) !== '-- Mixed --') return false;
  const isQueryingVariable = (type === 'query' || type === 'adhoc') && Object.hasOwn(node, 'name');
  if (isQueryingVariable || node.kind === 'DataQuery') return true;
  if (PANELS_WITHOUT_DATA.includes(type)) return false;
  const targets = listAt(node, 'targets');
  return targets.length === 0
    ? own === null && type !== '' && Object.hasOwn(node, 'gridPos')
    : targets.some((target) => isUnset(valueAt(target, 'datasource')));
}

function referencesIn(node: JsonObject): Reference[] {
  const named = [node.datasource, node.datasourceUid].flatMap(readReference);
  // A data source variable, in the classic schema or in schema 2.
  const offeredType = node.type === 'datasource' ? textAt(node, 'query') : textAt(node, 'pluginId');
  if (offeredType === '' && node.type !== 'datasource') return named;
  return [
    ...named,
    ...currentValues(node).flatMap(readReference),
    { by: 'type', target: offeredType, nameFilter: textAt(node, 'regex') },
  ];
}

function readReference(value: Json | undefined): Reference[] {
  // Dashboard schema 2 keeps the uid under `name`.
  const target =
    typeof value === 'number' ? String(value) : textAt(value) || textAt(value, 'uid') || textAt(value, 'name');
  if (target === 'default') return [{ by: 'default' }];
  if (target !== '') return [{ by: 'any', target }];
  const type = textAt(value, 'type');
  return type === '' ? [] : [{ by: 'type', target: type, nameFilter: '' }];
}

/** Each reference once, with the dashboard's variables filled in. */
export function withVariables(references: readonly Reference[], variables: DashboardVariables): Reference[] {
  const distinct = new Map(references.map((reference) => [JSON.stringify(reference), reference]));
  return [...distinct.values()].flatMap((reference): Reference[] => {
    if (reference.by === 'any') return interpolations(reference.target, variables).flatMap(readReference);
    if (reference.by !== 'type') return [reference];
    return interpolations(reference.nameFilter, variables).map((nameFilter) => ({ ...reference, nameFilter }));
  });
}

export function readAlertRule(rule: JsonObject): Reference[] {
  const uids = [
    ...listAt(rule, 'data').map((query) => textAt(query, 'datasourceUid')),
    textAt(rule, 'record', 'target_datasource_uid'),
  ];
  return uids.filter((uid) => uid !== '').map((target) => ({ by: 'uid', target }));
}

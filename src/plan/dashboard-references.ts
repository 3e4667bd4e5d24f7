import { isJsonObject, type Json, type JsonObject, listAt, textAt, valueAt } from '../model/json.js';

/** `any` is resolved as Grafana does it: as a uid, then as a name, then as a numeric id. */
export type Reference = { by: 'any' | 'uid' | 'name' | 'id' | 'type'; target: string } | { by: 'default' };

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
    for (const value of namedSources(node)) contents.references.push(...readReference(value));
  }
  for (const annotation of listAt(model, 'annotations', 'list')) {
    if (!valueAt(annotation, 'datasource') && !valueAt(annotation, 'builtIn'))
      contents.references.push({ by: 'default' });
  }
  return contents;
}

function inheritsDefault(node: JsonObject): boolean {
  const type = textAt(node, 'type');
  const own = valueAt(node, 'datasource');
  if (own && (textAt(own, 'uid') || textAt(own)) !== '-- Mixed --') return false;
  if (type === 'query' && Object.hasOwn(node, 'name')) return true;
  if (PANELS_WITHOUT_DATA.includes(type)) return false;
  const targets = listAt(node, 'targets');
  return targets.length === 0
    ? own === null && type !== '' && Object.hasOwn(node, 'gridPos')
    : targets.some((target) => !valueAt(target, 'datasource'));
}

function namedSources(node: JsonObject): Json[] {
  const isSourceVariable = node.type === 'datasource' || typeof node.pluginId === 'string';
  const selected = isSourceVariable ? [valueAt(node, 'current', 'value') ?? null].flat() : [];
  const offered = node.type === 'datasource' && textAt(node, 'query') !== '' ? [{ type: textAt(node, 'query') }] : [];
  const isConstant = ['constant', 'custom', 'textbox'].includes(textAt(node, 'type'));
  // Any variable can stand in `${name}` for a uid, so a constant's value may be one.
  const constant = isConstant
    ? [textAt(node, 'current', 'value') || textAt(node, 'query')].filter((text) => !/^(\d*|default)$/.test(text))
    : [];
  return [node.datasource ?? null, node.datasourceUid ?? null, ...selected, ...offered, ...constant];
}

function readReference(value: Json): Reference[] {
  // Dashboard schema 2 keeps the uid under `name`.
  const target =
    typeof value === 'number' ? String(value) : textAt(value) || textAt(value, 'uid') || textAt(value, 'name');
  if (target === 'default') return [{ by: 'default' }];
  if (target !== '') return [{ by: 'any', target }];
  const type = textAt(value, 'type');
  return type === '' ? [] : [{ by: 'type', target: type }];
}

export function readAlertRule(rule: JsonObject): Reference[] {
  const uids = [
    ...listAt(rule, 'data').map((query) => textAt(query, 'datasourceUid')),
    textAt(rule, 'record', 'target_datasource_uid'),
  ];
  return uids.filter((uid) => uid !== '').map((target) => ({ by: 'uid', target }));
}

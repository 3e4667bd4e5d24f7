import { isJsonObject, type Json, type JsonObject, listAt, objectAt, textAt, valueAt } from '../../model/json.js';
import { remembered } from '../../model/memo.js';
import { mayHoldLink, type Mention, mentionsInUrls } from './url-mentions.js';
import { readVariable, type Variable } from './variables.js';

/** All that a dashboard or a library panel says of data sources. */
export interface ModelContents {
  mentions: Mention[];
  /** The types of the queries that name no source. An empty one stands for the default. */
  unnamed: Set<string>;
  variables: Variable[];
  libraryPanelUids: Set<string>;
}

/** Panels that run no query, although they are often saved with one. */
const PANELS_WITHOUT_DATA = ['row', 'text', 'dashlist', 'news', 'alertlist', 'annolist', 'pluginlist', 'welcome'];
/** What an export leaves behind, and the maps whose keys are the names of columns. */
const INERT_KEYS = new Set(['__inputs', '__requires', '__elements', 'renameByName', 'indexByName', 'excludeByName']);
const SOURCE_KEY = /datasource(uid)?$/i;
const QUERY_HOLDERS = new Set<unknown>(['PanelQuery', 'QueryVariable', 'AnnotationQuery']);
const FILTER_VARIABLES = new Set<unknown>(['AdhocVariable', 'GroupByVariable']);

/** Walks all of a model in either schema, so that no nesting of tabs, rows, panels or queries is missed. */
export function readModel(model: JsonObject): ModelContents {
  return new ModelReader().read(model);
}

class ModelReader {
  readonly #contents: ModelContents = { mentions: [], unnamed: new Set(), variables: [], libraryPanelUids: new Set() };
  /** The queries that do not pick a source when they name none: they have their panel's, or never run. */
  readonly #passive = new Set<Json | undefined>();
  /** By type, the sources named so far. Most panels and queries of a dashboard repeat a few. */
  readonly #named = new Map<string, Set<string>>();
  readonly #pending: (JsonObject | Json[])[] = [];

  read(model: JsonObject): ModelContents {
    this.#readClassicLists(model);
    this.#pending.push(model);
    for (let node = this.#pending.pop(); node; node = this.#pending.pop()) {
      if (Array.isArray(node)) for (const child of node) this.#visit(child);
      else this.#readObject(node);
    }
    return this.#contents;
  }

  #visit(value: Json | undefined): void {
    if (typeof value === 'object' && value !== null) this.#pending.push(value);
    else if (typeof value === 'string' && mayHoldLink(value))
      for (const mention of mentionsInUrls(value)) this.#contents.mentions.push(mention);
  }

  /** One pass over the keys, since to look each up in objects of so many shapes costs more than parsing them. */
  #readObject(node: JsonObject): void {
    let isPanel = false;
    let hasSource = false;
    for (const key in node) {
      const value = node[key];
      if (key === 'datasource') hasSource = true;
      else if (key === 'targets' || key === 'gridPos') isPanel = true;
      else if (key === 'kind') this.#readSchema2(node);
      else if (key === 'libraryPanel' && textAt(value, 'uid'))
        this.#contents.libraryPanelUids.add(textAt(value, 'uid'));
      else if (typeof value === 'object' && key.length >= 8 && INERT_KEYS.has(key)) continue;
      else if (typeof value === 'string' && key.length >= 10 && SOURCE_KEY.test(key))
        this.#contents.mentions.push({ text: value, isHint: key !== 'datasourceUid' });
      this.#visit(value);
    }
    if (isPanel) this.#readPanel(node);
    if (!hasSource) return;
    const text = targetOf(node.datasource);
    const type = textAt(node.datasource, 'type');
    if (text !== '') this.#names(text, type || textAt(node, 'group'));
    else if (type !== '') this.#picks(node, type);
  }

  #names(text: string, type: string): void {
    const named = remembered(this.#named, type, () => new Set());
    if (named.has(text)) return;
    named.add(text);
    this.#contents.mentions.push({ text, type: pluginId(type) });
  }

  #picks(query: Json | undefined, type: string): void {
    if (!this.#passive.has(query)) this.#contents.unnamed.add(type);
  }

  #readClassicLists(model: JsonObject): void {
    for (const variable of listAt(model, 'templating', 'list')) {
      const type = textAt(variable, 'type');
      this.#contents.variables.push(readVariable(type, objectAt(variable)));
      if (!['query', 'adhoc', 'groupby'].includes(type)) this.#passive.add(variable);
      if (isUnset(variable)) this.#picks(variable, '');
    }
    for (const annotation of listAt(model, 'annotations', 'list'))
      if (isUnset(annotation) && !valueAt(annotation, 'builtIn')) this.#picks(annotation, '');
  }

  #readPanel(panel: JsonObject): void {
    const [type, targets] = [textAt(panel, 'type'), listAt(panel, 'targets')];
    const own = targetOf(panel.datasource);
    const isIdle = PANELS_WITHOUT_DATA.includes(type) || isJsonObject(panel.libraryPanel);
    if (isIdle || (own !== '' && own !== '-- Mixed --')) {
      for (const query of [panel, ...targets]) this.#passive.add(query);
    } else if (own !== '' || isUnset(panel)) {
      if (targets.length === 0 ? panel.datasource === null && type !== '' : targets.some(isUnset))
        this.#picks(panel, '');
    }
  }

  #readSchema2(node: JsonObject): void {
    const kind = textAt(node, 'kind');
    const spec = objectAt(node, 'spec');
    if (kind.endsWith('Variable'))
      this.#contents.variables.push(readVariable(kind.slice(0, -'Variable'.length).toLowerCase(), spec));

    if (kind === 'Panel') {
      const type = textAt(spec, 'vizConfig', 'group') || textAt(spec, 'vizConfig', 'kind');
      if (PANELS_WITHOUT_DATA.includes(type))
        for (const query of listAt(spec, 'data', 'spec', 'queries')) this.#passive.add(valueAt(query, 'spec'));
    } else if (FILTER_VARIABLES.has(kind)) {
      if (isUnset(node) && isUnset(spec)) this.#picks(spec, textAt(node, 'group'));
    } else if (QUERY_HOLDERS.has(kind) && !spec.builtIn) {
      // v2alpha1 has the source beside the query, and the type as the query's kind.
      const query = objectAt(spec, 'query');
      if (isUnset(spec) && isUnset(query))
        this.#picks(spec, textAt(query, query.kind === 'DataQuery' ? 'group' : 'kind'));
    }
  }
}

/** Schema 2 keeps the uid under `name`. */
function targetOf(reference: Json | undefined): string {
  if (typeof reference === 'number') return String(reference);
  return typeof reference === 'string' ? reference : textAt(reference, 'uid') || textAt(reference, 'name');
}

function isUnset(holder: Json): boolean {
  const reference = valueAt(holder, 'datasource');
  return targetOf(reference) === '' && textAt(reference, 'type') === '';
}

/** `datasource` and variables stand where a type should in many dashboards, and say nothing of it. */
function pluginId(type: string): string | undefined {
  return /^[\w-]+$/.test(type) && type !== 'datasource' ? type : undefined;
}

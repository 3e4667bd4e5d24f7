import { isFromApi, listedUnder, resourceFormat } from '../other-formats.js';
import { typeInfo } from '../type-catalog.js';
import { looksLikeEntry, meansDatasources } from '../unread.js';
import { fieldsOf, isBlank, type Mapping, type Node, nodeAt, textOf } from '../yaml/tree.js';
import type { Candidate, Candidates } from './candidate.js';
import { concernsGrafana, type Release } from './charts.js';

/** What the search knows of a node from the way to it. */
export interface Place {
  /** From the top of the file. An item of a list has '', and text repeats its key for the document in it. */
  keys: readonly string[];
  /** Of the last key. */
  keyAt?: number | undefined;
  /** The top of a file, or of a text. */
  isRoot?: boolean;
  dialect: Candidate['dialect'];
  release?: Release | undefined;
}

export function below(place: Place, key: string): Place {
  return { ...place, isRoot: false, keyAt: undefined, keys: [...place.keys, key] };
}

/** `place` for what stands inside another tool's `node`. */
export function within(node: Mapping, place: Place): Place {
  const anyHas = (section: string, key: string) =>
    [...fieldsOf(node, section).values()].some((item) => nodeAt(item.node, key));
  const isCompose = anyHas('services', 'image') || anyHas('services', 'build') || anyHas('configs', 'content');
  if (place.keys.length === 0 && isCompose) return { ...place, dialect: 'compose' };
  if (textOf(node, 'apiVersion').includes('.fluxcd.io/')) return { ...place, dialect: 'flux' };
  return place.dialect === 'provisioning' ? { ...place, dialect: 'wrapped' } : place;
}

export function isProvisioningFile(node: Mapping, { keys, isRoot }: Place): boolean {
  const list = nodeAt(node, 'datasources');
  if (!list && !node.fields.has('deleteDatasources') && !node.fields.has('delete_datasources')) return false;
  // Grafana's chart has a mapping of files under this key. An entry there only lacks its dash.
  if (list?.kind === 'mapping' && !looksLikeEntry(list)) return textOf(node, 'apiVersion') === '1';
  if (textOf(node, 'apiVersion') === '1' || (keys.at(-2) === 'datasources' && keys.at(-1) !== '')) return true;
  const hasOtherLists = [...node.fields.keys()].some((key) => key.startsWith('additional') && listedUnder(key));
  return isRoot === true && !hasOtherLists && (!list || list.kind !== 'scalar' || isBlank(list) || keys.length === 0);
}

/** Whether a whole document is a data source, or a list of them, with nothing around it. */
export function isBare(root: Node, { keys }: Place): boolean {
  if (nodeAt(root, 'datasources') ?? resourceFormat(root)) return false;
  const nodes = root.kind === 'list' ? root.items : [root];
  if (keys.length > 0) return nodes.some(isEvidentEntry);
  // A Chart.yaml has a name and a type too.
  return (
    isFromApi(root) ||
    nodes.some((node) => looksLikeEntry(node) && !/^(application|library)$/.test(textOf(node, 'type')))
  );
}

/** Whether `node`, which nothing takes, is a data source by its own keys or by those above it. */
export function isStray(node: Mapping, { keys }: Place): boolean {
  if (node.fields.has('datasources') || !textOf(node, 'name') || !textOf(node, 'type')) return false;
  const [parent = '', own = ''] = ['', ...keys].slice(-2);
  const isNamed = (key: string) => /data[-_]?source/i.test(key) || meansDatasources(key);
  // Directly under `datasource`, a dashboard only refers to one.
  return isEvidentEntry(node) || (isNamed(own) ? node.fields.has('url') : isNamed(parent));
}

function isEvidentEntry(node: Node): boolean {
  const type = textOf(node, 'type');
  if (textOf(node, 'name') === '' || type === '') return false;
  const has = (key: string) => nodeAt(node, key) !== undefined;
  return (
    /^(proxy|direct)$/.test(textOf(node, 'access')) ||
    has('jsonData') ||
    has('secureJsonData') ||
    (has('url') && typeInfo(type) !== undefined)
  );
}

/** What a list at `place` holds. Unless that is certain, it may be another program's list by the same name. */
export function listKind({ keys }: Place): { kind: keyof Candidates; isCertain: boolean } | undefined {
  const key = keys.at(-1) ?? '';
  if (key === 'extra' && keys.at(-2) === 'defaultDatasources') return { kind: 'entries', isCertain: true };
  const kind = listedUnder(key);
  return kind && { kind, isCertain: /^(additionalDataSources(String)?|deleteDatasources)$/.test(key) };
}

/** Whether `text` is worth reading for its key or a misspelt one, though it shows no sure sign of data sources. */
export function expectsYaml(text: string, { keys, release }: Place): boolean {
  const key = keys.at(-1) ?? '';
  if (listedUnder(key)) return /^\s*[-[#]|\n./.test(text);
  if (/^data[-_]?sou?r\w{0,4}:/im.test(text) || (/datasource.*\.(ya?ml|json)$/i.test(key) && /:\s|":/.test(text)))
    return true;
  return (
    /^values(Content)?$/.test(key) && text.includes(':') && !!release && !release.values && concernsGrafana(release)
  );
}

/** Copies and descriptions of resources, and the parts of a chart's own data sources, which are reported as one. */
export function isSkipped(key: string, node: Mapping, { keys }: Place): boolean {
  if (keys.at(-1) === 'defaultDatasources' && nodeAt(node, key, 'datasources')) return true;
  return (
    /^(labels|matchLabels|managedFields|kubectl\.kubernetes\.io\/last-applied-configuration)$/.test(key) ||
    textOf(node, 'kind') === 'CustomResourceDefinition'
  );
}

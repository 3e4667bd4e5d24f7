import type { Path } from '../../model/json.js';

/**
 * A document with its aliases and merge keys resolved. It is a fraction of the size of the parser's syntax tree,
 * so it is what stays alive to answer questions about positions. `at` is an offset into the text.
 */
export type Node = Scalar | List | Mapping;

/** `string` and `number` come from an explicit tag, and overrule what a schema expects. */
export type ScalarForm = 'plain' | 'quoted' | 'string' | 'number';

export interface Scalar {
  kind: 'scalar';
  at: number;
  text: string;
  form: ScalarForm;
}

interface Collection {
  at: number;
  /** An error was reported somewhere inside. */
  flawed: boolean;
  /** An alias uses it, or something inside it. */
  reused: boolean;
}

export interface List extends Collection {
  kind: 'list';
  items: Node[];
}

export interface Mapping extends Collection {
  kind: 'mapping';
  fields: Map<string, Field>;
}

export interface Field {
  /** Of the key. */
  at: number;
  node: Node;
}

const NULLS = new Set(['', '~', 'null', 'Null', 'NULL']);

export function isNull(node: Node): boolean {
  return node.kind === 'scalar' && node.form === 'plain' && NULLS.has(node.text);
}

export function isBlank(node: Node): boolean {
  return node.kind === 'scalar' && (node.text === '' || isNull(node));
}

export function nodeAt(root: Node | undefined, ...keys: string[]): Node | undefined {
  return keys.reduce((node, key) => (node?.kind === 'mapping' ? node.fields.get(key)?.node : undefined), root);
}

/** The scalar's text as typed, or '' for anything else. */
export function textOf(root: Node | undefined, ...keys: string[]): string {
  const node = nodeAt(root, ...keys);
  return node?.kind === 'scalar' && !isNull(node) ? node.text : '';
}

export function itemsOf(root: Node | undefined, ...keys: string[]): Node[] {
  const node = nodeAt(root, ...keys);
  return node?.kind === 'list' ? node.items : [];
}

export function fieldsOf(root: Node | undefined, ...keys: string[]): ReadonlyMap<string, Field> {
  const node = nodeAt(root, ...keys);
  return node?.kind === 'mapping' ? node.fields : new Map();
}

/** Where the key at `path` stands, or the nearest thing around it. */
export function offsetOf(root: Node, path: Path = []): number {
  let place: Field = { at: root.at, node: root };
  for (const key of path) {
    const item = itemsOf(place.node)[Number(key)];
    const next = item ? { at: item.at, node: item } : fieldsOf(place.node).get(String(key));
    if (!next) break;
    place = next;
  }
  return place.at;
}

export function isFlawed(node: Node): boolean {
  return node.kind !== 'scalar' && node.flawed;
}

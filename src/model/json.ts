export type Json = string | number | boolean | null | Json[] | JsonObject;

export interface JsonObject {
  [key: string]: Json;
}

/** Keys and list indexes that lead to a value. */
export type Path = readonly (string | number)[];

export function isJsonObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Undefined for bad JSON: the parser's own message quotes its input, which may be a secret. */
export function parseJson(text: string): Json | undefined {
  try {
    return JSON.parse(text) as Json;
  } catch {
    return undefined;
  }
}

const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

/** Parsing as usual would round a long number and drop the last digit of 1.10. */
export function parseJsonWithNumbersAsText(text: string): Json | undefined {
  return parseJson(text.replace(STRING_OR_NUMBER, (token) => (token.startsWith('"') ? token : `"${token}"`)));
}

/** Own keys only, so that a user's key named `constructor` or `__proto__` is just a key. */
function follow(root: Json | undefined, path: Path): Json | undefined {
  let value = root;
  for (let depth = 0; depth < path.length; depth++) {
    const key = path[depth] ?? '';
    if (typeof value !== 'object' || value === null || !Object.hasOwn(value, key)) return undefined;
    value = Array.isArray(value) ? value[Number(key)] : value[key];
  }
  return value;
}

export function valueAt(root: Json | undefined, ...path: Path): Json | undefined {
  return follow(root, path);
}

export function textAt(root: Json | undefined, ...path: Path): string {
  const value = follow(root, path);
  return typeof value === 'string' ? value : '';
}

export function numberAt(root: Json | undefined, ...path: Path): number | undefined {
  const value = follow(root, path);
  return typeof value === 'number' ? value : undefined;
}

export function listAt(root: Json | undefined, ...path: Path): Json[] {
  const value = follow(root, path);
  return Array.isArray(value) ? value : [];
}

export function objectAt(root: Json | undefined, ...path: Path): JsonObject {
  const value = follow(root, path);
  return isJsonObject(value) ? value : {};
}

/** A copy of `root` with `value` at `path`, or with nothing there when `value` is undefined. */
export function withValueAt(root: JsonObject, path: Path, value: Json | undefined): JsonObject {
  return valueAt(root, ...path) === value ? root : objectAt(replaced(root, path, value));
}

function replaced(node: Json | undefined, [key, ...rest]: Path, value: Json | undefined): Json | undefined {
  if (key === undefined) return value;
  const child = replaced(valueAt(node, key), rest, value);
  if (child === valueAt(node, key)) return node;
  if (Array.isArray(node)) {
    return Object.hasOwn(node, key) ? node.with(Number(key), child ?? null) : node;
  }
  return child === undefined ? omitKeys(objectAt(node), [String(key)]) : { ...objectAt(node), [key]: child };
}

/** Plain assignment would take a user's key `__proto__` for the object's prototype. */
export function setOwn(object: JsonObject, key: string, value: Json): void {
  if (key !== '__proto__') object[key] = value;
  else Object.defineProperty(object, key, { value, enumerable: true, writable: true, configurable: true });
}

export function omitKeys(object: JsonObject, keys: readonly string[]): JsonObject {
  const rest: JsonObject = {};
  for (const key of Object.keys(object)) if (!keys.includes(key)) setOwn(rest, key, object[key] ?? null);
  return rest;
}

export type Leaf = string | number | boolean | null;

/** A copy of `object` with each scalar, at any depth, passed through `change`. */
export function mapLeaves(object: JsonObject, change: (leaf: Leaf, path: Path) => Json, base: Path = []): JsonObject {
  const visit = (value: Json, path: Path): Json => {
    if (Array.isArray(value)) return value.map((item, index) => visit(item, [...path, index]));
    return isJsonObject(value) ? mapLeaves(value, change, path) : change(value, path);
  };
  const copy: JsonObject = {};
  for (const key of Object.keys(object)) setOwn(copy, key, visit(object[key] ?? null, [...base, key]));
  return copy;
}

/** Visits each scalar, at any depth. `path` is reused, so copy it to keep it. */
export function forEachLeaf(
  value: Json | undefined,
  visit: (leaf: Leaf, path: Path) => void,
  path: Path[number][] = [],
): void {
  if (value === undefined) return;
  if (typeof value !== 'object' || value === null) return visit(value, path);
  for (const key of Array.isArray(value) ? value.keys() : Object.keys(value)) {
    path.push(key);
    forEachLeaf(Array.isArray(value) ? value[Number(key)] : value[key], visit, path);
    path.pop();
  }
}

/** RFC 6901. */
export function toPointer(path: Path): string {
  return path.map((key) => `/${String(key).replaceAll('~', '~0').replaceAll('/', '~1')}`).join('');
}

export function fromPointer(pointer: string): string[] {
  const keys = pointer.split('/').slice(1);
  return pointer.includes('~') ? keys.map((key) => key.replaceAll('~1', '/').replaceAll('~0', '~')) : keys;
}

/** A path as people write it: `jsonData.derivedFields[0].url`. */
export function describePath(path: Path): string {
  return path.map((key, index) => (/^\d+$/.test(String(key)) ? `[${key}]` : index === 0 ? key : `.${key}`)).join('');
}

/** Orders by code unit, so that output is the same in every locale. */
export function compareText(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

/** One UTF-16 code unit as the `\u` escape that JSON and YAML share. */
export function escapeUnicode(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

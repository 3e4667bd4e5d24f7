import jsonPatch from 'fast-json-patch';
import type { Settings } from '../model/data-source.js';
import { isAccessKey } from '../model/declared.js';
import {
  compareText,
  describePath,
  forEachLeaf,
  fromPointer,
  isJsonObject,
  type Json,
  type JsonObject,
  omitKeys,
  setOwn,
  valueAt,
} from '../model/json.js';
import { canonicalType, RESERVED_KEYS } from '../model/plugin-types.js';
import type { PatchOperation } from '../model/report.js';

/** Settings in a form where all that means the same to Grafana is equal. */
export function comparable(settings: Settings): JsonObject {
  return withoutEmpty(comparedFields(settings));
}

/** The same, before empty values are dropped. The keys are in order already, which spares the sorting. */
export function comparedFields(settings: Settings): JsonObject {
  return {
    access: settings.access,
    basicAuth: settings.basicAuth,
    basicAuthUser: settings.basicAuthUser,
    database: settings.database,
    isDefault: settings.isDefault,
    jsonData: omitKeys(settings.jsonData, RESERVED_KEYS),
    name: settings.name,
    type: canonicalType(settings.type),
    url: settings.url,
    user: settings.user,
    withCredentials: settings.withCredentials,
  };
}

/** With its keys sorted, and without the ones whose value is null, '', [] or {}. */
export function withoutEmpty(object: JsonObject): JsonObject {
  const result: JsonObject = {};
  for (const key of Object.keys(object).sort()) {
    const value = tidy(object[key] ?? null);
    if (!isEmpty(value)) setOwn(result, key, value);
  }
  return result;
}

function tidy(value: Json): Json {
  if (Array.isArray(value)) return value.map(tidy);
  return isJsonObject(value) ? withoutEmpty(value) : value;
}

function isEmpty(value: Json): boolean {
  return value === null || value === '' || (typeof value === 'object' && Object.keys(value).length === 0);
}

/** For what `comparable` and `withoutEmpty` return, whose keys are in order. */
export function isSame(a: JsonObject, b: JsonObject): boolean {
  return JSON.stringify(a) === JSON.stringify(b);
}

/** The fields of `sent` that `stored` lacks, or has otherwise. What it has besides does no harm. */
export function lostFrom(sent: JsonObject, stored: JsonObject): string[] {
  const lost: string[] = [];
  forEachLeaf(sent, (leaf, path) => {
    // A server may leave out a false, which is what absence means.
    if (leaf !== (valueAt(stored, ...path) ?? (leaf === false ? false : null))) lost.push(describePath(path));
  });
  return lost;
}

/** A level or a rule says nothing without whom it is for, so such an item is replaced whole. */
function withWholeItems(operations: readonly { op: string; path: string }[]): { op: string; path: string }[] {
  const whole = operations.map((operation) => {
    const [key, index, field] = fromPointer(operation.path);
    return isAccessKey(key) && field !== undefined ? { op: 'replace', path: `/${key}/${index}` } : operation;
  });
  return [...new Map(whole.map((operation) => [operation.path, operation])).values()];
}

/** The differences come from the real values; the values in the patch come from `shownAfter`, its masked twin. */
export function maskedPatch(before: JsonObject, after: JsonObject, shownAfter: JsonObject): PatchOperation[] {
  const operations = withWholeItems(jsonPatch.compare(before, after)).map(({ op, path }): PatchOperation => {
    if (op === 'remove') return { op, path };
    return { op: op === 'add' ? 'add' : 'replace', path, value: valueAt(shownAfter, ...fromPointer(path)) ?? null };
  });
  // Steps within one list depend on their order, so only the part before the first index is sorted on.
  return operations
    .map((operation) => ({ operation, key: operation.path.replace(/\/\d+(\/.*)?$/, '') }))
    .sort((a, b) => compareText(a.key, b.key))
    .map(({ operation }) => operation);
}

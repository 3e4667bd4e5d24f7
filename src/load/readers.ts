import { parseBoolean } from '../model/declared.js';
import { type Json, type JsonObject, setOwn } from '../model/json.js';
import type { Findings } from './findings.js';
import { toJson } from './json-value.js';
import { describeKey, likelyKey } from './spelling.js';
import { wordBoolean } from './yaml/scalars.js';
import { type Field, isNull, type Node } from './yaml/tree.js';

/**
 * Turns the accepted spellings of a field into its one value, or into undefined for "not set". Anything else is
 * passed on as it is, for the schema to refuse.
 */
export type Reader = (node: Node, findings: Findings) => Json | undefined;

export type OnUnknownKey = (key: string, field: Field, findings: Findings, known: readonly string[]) => void;

export const freeForm: Reader = (node, findings) => toJson(node, findings);

export const skipped: Reader = () => undefined;

function scalar(read: (text: string) => Json | undefined): Reader {
  return (node, findings) => (node.kind === 'scalar' ? read(node.text) : toJson(node, findings));
}

export const text = scalar((typed) => typed);

export const nonEmptyText = scalar((typed) => typed || undefined);

export const flag = scalar((typed) => parseBoolean(typed) ?? wordBoolean(typed) ?? typed);

export const integer = scalar((typed) => (/^[-+]?\d{1,15}(\.0+)?$/.test(typed) ? Number(typed) : typed));

export function listOf(read: Reader): Reader {
  return (node, findings) =>
    node.kind === 'list' ? node.items.map((item) => read(item, findings) ?? null) : toJson(node, findings);
}

/** A mapping whose keys are the user's own. */
export function mappingOf(read: Reader): Reader {
  return (node, findings) => {
    if (node.kind !== 'mapping') return toJson(node, findings);
    const object: JsonObject = {};
    for (const [key, field] of node.fields) {
      const value = read(field.node, findings);
      if (value !== undefined) setOwn(object, key, value);
    }
    return object;
  };
}

/** A mapping with known keys. Nulls and unknown keys are left out. */
export function record(fields: Record<string, Reader>, onUnknownKey: OnUnknownKey): Reader {
  const readers = new Map(Object.entries(fields));
  const known = [...readers.keys()];
  return (node, findings) => {
    if (node.kind !== 'mapping') return toJson(node, findings);
    const object: JsonObject = {};
    for (const [key, field] of node.fields) {
      const read = readers.get(key);
      if (!read) onUnknownKey(key, field, findings, known);
      const value = !read || isNull(field.node) ? undefined : read(field.node, findings);
      if (value !== undefined) object[key] = value;
    }
    return object;
  };
}

function spellingAdvice(key: string, known: readonly string[]): string {
  const likely = likelyKey(key, known);
  return likely ? `Did you mean "${likely}"?` : 'Check its spelling and indentation, or remove it.';
}

/** For a mapping inside an item: whatever is misspelt there, it is `section` that lacks something. */
export const warnOfUnknownKeyIn =
  (section?: string): OnUnknownKey =>
  (key, { at }, findings, known) => {
    const likely = likelyKey(key, known);
    const message = `grafsync ignores ${describeKey(key)} here. ${spellingAdvice(key, known)}`;
    findings.warn('unknown-key', message, at, likely === undefined ? undefined : [section ?? likely]);
  };

export const warnOfUnknownKey = warnOfUnknownKeyIn();

export const refuseUnknownKey: OnUnknownKey = (key, { at }, findings, known) => {
  findings.error('unknown-key', `grafsync does not know ${describeKey(key)} here. ${spellingAdvice(key, known)}`, at);
};

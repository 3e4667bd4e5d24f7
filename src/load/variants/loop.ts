import { type EntryValues, parseBoolean, type Vars } from '../../model/declared.js';
import { isJsonObject, type Json, mapLeaves, textAt } from '../../model/json.js';
import { type LoopItem, loopValue } from '../../model/loops.js';
import type { Findings } from '../findings.js';
import { listOf, mappingOf, type Reader } from '../readers.js';
import { describeKey, likelySpelling } from '../spelling.js';
import { expectedKind } from '../type-catalog.js';
import { isNull, type Mapping, textOf } from '../yaml/tree.js';

/** A var or a loop's list. Every scalar is its text as typed, so that 012345678901 keeps its digits. */
export const plainData: Reader = (node, findings) => {
  if (node.kind === 'scalar') return isNull(node) ? null : node.text;
  return (node.kind === 'list' ? listOf(plainData) : mappingOf(plainData))(node, findings);
};

export const ITEM_RULE = 'An item of a list must be text or a mapping, and not empty.';

/** The list of an item's `forEach`. Undefined without that key, and empty after an error. */
export function loopItems({ fields }: Mapping, vars: Vars, findings: Findings): LoopItem[] | undefined {
  const field = fields.get('forEach');
  if (!field) return undefined;
  const { node, at } = field;
  const name = textOf(node);
  if (node.kind === 'list') {
    const bad = node.items.filter((item) => item.kind === 'list' || isNull(item));
    for (const item of bad) findings.error('invalid-value', ITEM_RULE, item.at);
    return bad.length > 0 ? [] : labelled(node.items.map((item) => plainData(item, findings) ?? null));
  }
  const list = Object.hasOwn(vars, name) ? vars[name] : undefined;
  if (Array.isArray(list)) return labelled(list);

  if (!/^\w+$/.test(name)) {
    findings.error('invalid-value', 'forEach must be a list, or the bare name of a list in vars.', at);
  } else if (list === undefined) {
    const likely = likelySpelling(name, Object.keys(vars));
    const advice = likely ? `Did you mean "${likely}"?` : 'Add it to vars in grafsync.yaml; [] declares nothing.';
    findings.error('unset-variable', `vars has no list called ${describeKey(name)}. ${advice}`, at);
  } else {
    findings.error('bad-value', `forEach needs a list, but the var ${name} is none. For no items, write [].`, at);
  }
  return [];
}

function labelled(values: readonly Json[]): LoopItem[] {
  const taken = new Set<string>();
  return values.map((value, index) => {
    const name = isJsonObject(value) ? ['name', 'uid', 'id'].map((key) => textAt(value, key)).find(Boolean) : value;
    const isFit = typeof name === 'string' && /^.{1,64}$/.test(name) && !taken.has(name);
    if (isFit) taken.add(name);
    return { value, label: isFit ? `"${name}"` : `number ${index + 1}`, among: values.length };
  });
}

/** The entry with the item's text in place of plain references to it. For the lint alone, which judges no reference. */
export function previewed(values: EntryValues, each: LoopItem): EntryValues {
  const fill = (text: string) =>
    text.replace(/\$\$|\$\{(each(?:\.[\w.-]+)?)\}/g, (reference, name?: string) => {
      const value = name && loopValue(each, name);
      return typeof value === 'string' ? value : reference;
    });
  const type = fill(values.type);
  return mapLeaves(values, (leaf, [key, ...rest]) => {
    if (typeof leaf !== 'string') return leaf;
    const text = fill(leaf);
    const kind = key === 'jsonData' && text !== leaf ? expectedKind(type, rest) : 'string';
    if (kind === 'boolean') return parseBoolean(text) ?? text;
    if (kind === 'number' && /^-?(0|[1-9]\d*)(\.\d+)?$/.test(text)) return Number(text);
    // Where several kinds are allowed, only the expansion knows which this becomes.
    return kind === undefined ? leaf : text;
  }) as EntryValues;
}

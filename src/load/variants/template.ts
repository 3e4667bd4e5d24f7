import { KEY_ORDER, type NearMiss, type SourceFile } from '../../model/declared.js';
import type { PositionOf } from '../findings.js';
import { likelyKey } from '../spelling.js';
import { fieldsOf, type Mapping, type Node } from '../yaml/tree.js';

export const VARIANT_KEYS = ['forEach', 'workspaces', 'overrides'];

/** An item whose meaning depends on the workspace. It is read only once that is known. */
export interface Template {
  node: Mapping;
  /** How many plain items of its list stand before it. */
  index: number;
  /** Keys outside the item that may be meant for it. */
  slipped?: readonly NearMiss[];
}

/** A file as it is written. `entries` and `deletions` hold the items that are the same for every workspace. */
export interface WrittenFile extends SourceFile {
  templates?: { entries: Template[]; deletions: Template[]; text: string; positionOf: PositionOf };
}

/** The one of those keys that `key` is, or is likely meant as. */
export function variantKeyOf(key: string): string | undefined {
  return KEY_ORDER.includes(key) ? undefined : likelyKey(key, VARIANT_KEYS);
}

/** Also for an item with such a key misspelt or indented too far: only the workspaces tell how bad that is. */
export function isTemplate(node: Node): node is Mapping {
  const settings = fieldsOf(node, 'jsonData');
  return [...fieldsOf(node).keys()].some(variantKeyOf) || VARIANT_KEYS.some((key) => settings.has(key));
}

import { KEY_ORDER } from '../../model/declared.js';
import type { Path } from '../../model/json.js';
import { unnumbered } from '../type-catalog.js';

/** Fewer keys are in alphabetical order by chance too often. */
const FEWEST_SORTED = 4;

export const snakeCase = (key: string) => key.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);

const rankOf = (key: string) => KEY_ORDER.findIndex((known) => known === key || snakeCase(known) === key);

/** The index at which a person would add `key` to `keys`. `path` leads from the entry to their mapping. */
export function placeOfKey(key: string, keys: readonly string[], path: Path): number {
  const inOverrides = path[0] === 'overrides';
  // The last override wins.
  if (inOverrides && path.length === 1) return keys.length;
  if (path.length === (inOverrides ? 2 : 0)) {
    const earlier = keys.map(rankOf).map((rank) => (rank < rankOf(key) ? rank : -1));
    const nearest = Math.max(...earlier);
    return nearest < 0 ? keys.length : earlier.indexOf(nearest) + 1;
  }
  const kin = keys.findLastIndex((other) => unnumbered(other) === unnumbered(key));
  if (kin !== -1) return kin + 1;
  const isSorted = keys.length >= FEWEST_SORTED && keys.every((other, index) => (keys[index - 1] ?? '') <= other);
  // A comment above the first key is about that key, so nothing goes before it.
  return (isSorted && keys.findLastIndex((other) => other < key) + 1) || keys.length;
}

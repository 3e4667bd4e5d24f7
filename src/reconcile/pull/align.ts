// Which item of a list in Grafana is which of git's.
import { isJsonObject, type Json, valueAt } from '../../model/json.js';
import { MASK } from '../../model/secret.js';

/** Indexes into git's list and Grafana's. One that is undefined marks an item that is new, or gone. */
export type Pairing = [wanted: number | undefined, live: number | undefined];

/** Whether an item of Grafana's can be an edit of this one of git's. */
export type MayBeOne = (wanted: Json | undefined, live: Json | undefined) => boolean;

/** The mask stands in `wanted` for a value that was not read, and fits any. */
export function fits(wanted: Json | undefined, live: Json | undefined): boolean {
  if (wanted === MASK || wanted === live) return true;
  if (typeof wanted !== 'object' || typeof live !== 'object' || !wanted || !live) return false;
  if (Array.isArray(wanted) && (!Array.isArray(live) || wanted.length !== live.length)) return false;
  return (
    Array.isArray(wanted) === Array.isArray(live) &&
    keysOf(wanted, live).every((key) => fits(valueAt(wanted, key), valueAt(live, key)))
  );
}

export function keysOf(...values: (Json | undefined)[]): string[] {
  return [...new Set(values.flatMap((value) => (typeof value === 'object' && value ? Object.keys(value) : [])))];
}

/** From 0, for items that cannot be one, to 1 for the same. Two edits count for less than one item that stays. */
function likeness(wanted: Json | undefined, live: Json | undefined, mayBeOne?: MayBeOne): number {
  if (fits(wanted, live)) return 1;
  if (mayBeOne?.(wanted, live) === false) return 0;
  // A plain value can give way to anything on its own line, and so keeps its comment.
  if (typeof wanted !== 'object') return typeof live === 'object' ? 0.0001 : 0.001;
  if (!isJsonObject(wanted) || !isJsonObject(live)) return 0;
  const keys = keysOf(wanted, live);
  const same = keys.filter((key) => wanted[key] !== MASK && fits(valueAt(wanted, key), valueAt(live, key)));
  return 0.001 + (0.4 * same.length) / keys.length;
}

/** Keeps as much as can be kept, in order. Between two pairs, what is new comes before what is gone. */
export function align(wanted: readonly Json[], live: readonly Json[], mayBeOne?: MayBeOne): Pairing[] {
  let head = 0;
  while (head < Math.min(wanted.length, live.length) && fits(wanted[head], live[head])) head++;
  const width = live.length - head + 1;
  const scores = new Float64Array((wanted.length - head + 1) * width);
  const best = (i: number, j: number) => scores[(i - head) * width + j - head] ?? 0;
  const ifPaired = (i: number, j: number) => {
    const score = i < wanted.length && j < live.length ? likeness(wanted[i], live[j], mayBeOne) : 0;
    return score > 0 ? score + best(i + 1, j + 1) : -1;
  };
  for (let i = wanted.length - 1; i >= head; i--) {
    for (let j = live.length - 1; j >= head; j--) {
      scores[(i - head) * width + j - head] = Math.max(ifPaired(i, j), best(i + 1, j), best(i, j + 1));
    }
  }
  const pairings = Array.from({ length: head }, (_, index): Pairing => [index, index]);
  for (let [i, j] = [head, head]; i < wanted.length || j < live.length;) {
    if (ifPaired(i, j) === best(i, j)) pairings.push([i++, j++]);
    else if (j < live.length && best(i, j + 1) === best(i, j)) pairings.push([undefined, j++]);
    else pairings.push([i++, undefined]);
  }
  return pairings;
}

/** For a list whose order means nothing: Grafana's items in the order of git's, and then the rest. */
export function inGitsOrder(
  wanted: readonly Json[],
  live: readonly Json[],
  mayBeOne?: MayBeOne,
): [wanted: number | undefined, live: number][] {
  const candidates = wanted.flatMap((item, i) =>
    live.map((found, j) => ({ i, j, score: likeness(item, found, mayBeOne) })),
  );
  const [places, taken] = [new Map<number, number>(), new Set<number>()];
  for (const { i, j, score } of candidates.sort((a, b) => b.score - a.score)) {
    if (score === 0 || places.has(j) || taken.has(i)) continue;
    places.set(j, i);
    taken.add(i);
  }
  const placeOf = (j: number) => places.get(j) ?? wanted.length + j;
  return [...live.keys()].sort((a, b) => placeOf(a) - placeOf(b)).map((j) => [places.get(j), j]);
}

import { type Json, textAt } from '../../model/json.js';
import { MASK } from '../../model/secret.js';
import { fits, type Pairing } from './align.js';

export const NAMING_KEYS = ['name', 'label'];

function nameOf(item: Json | undefined): string | undefined {
  return NAMING_KEYS.map((key) => textAt(item, key)).find((name) => name !== '' && name !== MASK);
}

function haveSameName(wanted: Json | undefined, live: Json | undefined): boolean {
  return nameOf(wanted) !== undefined && nameOf(wanted) === nameOf(live);
}

/**
 * The items that Grafana has elsewhere than `pairings` can say, the same or under the same name, and the indexes of
 * git's list in the order that puts them there.
 */
export function findMoves(wanted: readonly Json[], live: readonly Json[], pairings: readonly Pairing[]) {
  const aligned = pairings.flatMap(([i, j]) => (i === undefined || j === undefined ? [] : { i, j }));
  const origins = new Map<number, number>();
  const taken = new Set<number>();
  const claim = (i: number, j: number) => {
    if (origins.has(j) || taken.has(i)) return false;
    origins.set(j, i);
    taken.add(i);
    return true;
  };
  const moved: { i: number; j: number }[] = [];
  for (const isSame of [fits, haveSameName]) {
    for (const { i, j } of aligned) if (isSame(wanted[i], live[j])) claim(i, j);
    for (const [j, found] of live.entries()) {
      const i = origins.has(j) ? -1 : wanted.findIndex((item, index) => !taken.has(index) && isSame(item, found));
      if (i !== -1 && claim(i, j)) moved.push({ i, j });
    }
  }
  for (const { i, j } of aligned) claim(i, j);

  const order = [...wanted.keys()].filter((index) => moved.every(({ i }) => i !== index));
  for (const { i, j } of moved.sort((a, b) => a.j - b.j)) {
    const earlier = [...live.keys()].findLast((index) => index < j && origins.has(index));
    order.splice(order.indexOf(origins.get(earlier ?? -1) ?? -1) + 1, 0, i);
  }
  return { moved, order };
}

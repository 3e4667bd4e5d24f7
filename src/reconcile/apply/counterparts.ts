import { describePosition } from '../../model/diagnostic.js';
import type { PlannedEntry } from '../../plan/types.js';

/**
 * Whether another workspace's entry has a counterpart among `entries` that fits. The counterpart has its uid or, failing
 * that, comes from its lines.
 */
export function hasCounterpart(
  entries: readonly PlannedEntry[],
  fits: (own: PlannedEntry) => boolean,
): (other: PlannedEntry) => boolean {
  const fitting = entries.filter(fits);
  const known = new Set(entries.map(({ uid }) => uid));
  const uids = new Set(fitting.map(({ uid }) => uid));
  const places = new Set(fitting.map(placeOf));
  return (other) => (known.has(other.uid) ? uids.has(other.uid) : places.has(placeOf(other)));
}

function placeOf({ desired }: PlannedEntry): string {
  return describePosition(desired.locate());
}

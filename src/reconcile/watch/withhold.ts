import { orderSteps } from '../../plan/order.js';
import type { Plan } from '../../plan/types.js';

/** These uids, and those of the changes that an apply would drop if theirs failed. */
export function withDependents(plan: Plan, uids: readonly string[]): Set<string> {
  const all = new Set(uids);
  const steps = all.size > 0 ? orderSteps(plan).flat() : [];
  for (let known = 0; known < all.size;) {
    known = all.size;
    for (const { uid, needs } of steps) if (needs.some((needed) => all.has(needed))) all.add(uid);
  }
  return all;
}

/** The guards have judged the whole plan before, so leaving a part out lifts none. */
export function withhold(plan: Plan, isWithheld: (uid: string) => boolean): Plan {
  return {
    ...plan,
    entries: plan.entries.map((entry) =>
      isWithheld(entry.uid) ? { ...entry, change: undefined, writesSource: false, clears: [], attachments: [] } : entry,
    ),
    deletes: plan.deletes.filter(({ live }) => !isWithheld(live.uid)),
  };
}

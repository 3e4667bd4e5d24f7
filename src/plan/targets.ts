import { fitsAnyOf } from '../model/glob.js';
import { groupBy } from '../model/memo.js';
import { aboutEntry } from './findings.js';
import { orderSteps } from './order.js';
import type { Plan } from './types.js';
import { findLinks } from './usage/links.js';

/** The plan for just some sources. It is blocked if one of them needs a change that is left out. */
export function keepTargets(whole: Plan, globs: readonly string[]): Plan {
  const isTarget = fitsAnyOf(globs);
  const entries = whole.entries.filter(({ uid }) => isTarget(uid));
  const leftOutCreates = whole.entries.filter(({ uid, live }) => !live && !isTarget(uid));
  const createdAs = new Map(
    leftOutCreates.flatMap(({ uid, desired }) => [uid, desired.settings.name].map((text) => [text, uid] as const)),
  );
  const stepsOf = groupBy(orderSteps(whole).flat(), ({ uid }) => uid);

  const unmet = entries.flatMap((entry) => {
    const waitedFor = stepsOf.get(entry.uid)?.flatMap(({ needs }) => needs) ?? [];
    const linked = entry.change
      ? findLinks(entry.desired.settings.jsonData).flatMap(({ target }) => createdAs.get(target) ?? [])
      : [];
    return [...new Set([...waitedFor, ...linked])]
      .filter((uid) => !isTarget(uid))
      .map((uid) =>
        aboutEntry(
          entry,
          'error',
          'bad-target',
          `needs the change to the uid ${uid}, which is left out. Add it with another --target.`,
        ),
      );
  });
  return {
    ...whole,
    entries,
    deletes: whole.deletes.filter(({ live }) => isTarget(live.uid)),
    bystanders: whole.bystanders.filter(({ uid }) => isTarget(uid)),
    protectedUids: whole.protectedUids.filter(isTarget),
    diagnostics: [...whole.diagnostics.filter(({ uid }) => uid === undefined || isTarget(uid)), ...unmet],
  };
}

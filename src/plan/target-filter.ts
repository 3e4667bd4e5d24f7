import { fitsAnyOf } from '../model/glob.js';
import { groupBy } from '../model/memo.js';
import { aboutEntry } from './findings.js';
import { orderSteps } from './order.js';
import { provides } from './plugins.js';
import type { Plan } from './types.js';
import { findLinks } from './usage/links.js';

/** The plan for just some sources. It is blocked if one of them needs a change that is left out. */
export function keepTargets(whole: Plan, globs: readonly string[]): Plan {
  const isTarget = fitsAnyOf(globs);
  const entries = whole.entries.filter(({ uid }) => isTarget(uid));
  const needs = directNeeds(whole);
  const unmet = entries.flatMap((entry) =>
    (needs.get(entry.uid) ?? [])
      .filter((uid) => !isTarget(uid))
      .map((uid) =>
        aboutEntry(
          entry,
          'error',
          'bad-target',
          `needs the change to the uid ${uid}, which is left out. Add it with another --target.`,
        ),
      ),
  );
  return {
    ...whole,
    plugins: whole.plugins.filter((plugin) => entries.some(({ type }) => provides(plugin, type))),
    entries,
    deletes: whole.deletes.filter(({ live }) => isTarget(live.uid)),
    bystanders: whole.bystanders.filter(({ uid }) => isTarget(uid)),
    protectedUids: whole.protectedUids.filter(isTarget),
    diagnostics: [...whole.diagnostics.filter(({ uid }) => uid === undefined || isTarget(uid)), ...unmet],
  };
}

/** By entry, the other sources whose changes it waits for or links to. */
function directNeeds(plan: Plan): Map<string, string[]> {
  const createdAs = new Map(
    plan.entries.flatMap(({ uid, live, desired }) =>
      live ? [] : [uid, desired.settings.name].map((text) => [text, uid] as const),
    ),
  );
  const stepsOf = groupBy(orderSteps(plan).flat(), ({ uid }) => uid);
  return new Map(
    plan.entries.map(({ uid, change, desired }) => {
      const waitedFor = stepsOf.get(uid)?.flatMap(({ needs }) => needs) ?? [];
      const linked = change
        ? findLinks(desired.settings.jsonData).flatMap(({ target }) => createdAs.get(target) ?? [])
        : [];
      return [uid, [...new Set([...waitedFor, ...linked])].filter((other) => other !== uid)];
    }),
  );
}

/** Gives all that must be targeted together with a uid. */
export function companionsIn(plan: Plan): (uid: string) => string[] {
  const needs = directNeeds(plan);
  return (uid) => {
    const all = new Set([uid]);
    for (const one of all) for (const next of needs.get(one) ?? []) all.add(next);
    return [...all].slice(1);
  };
}

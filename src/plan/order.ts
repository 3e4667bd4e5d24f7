import { remembered } from '../model/memo.js';
import { findLinks } from './links.js';
import { lacksNeededUrl } from './server-rules.js';
import { declaredDefault } from './target.js';
import type { Plan, PlannedDelete, PlannedEntry } from './types.js';

export type Step = { uid: string } & (
  | { kind: 'write' | 'park' | 'correlate'; entry: PlannedEntry }
  | { kind: 'delete'; deletion: PlannedDelete }
) & {
    /** The uids whose earlier steps must have succeeded. */
    needs: string[];
  };

/**
 * The plan as stages whose steps may run in parallel: deletes that free a name; parking under a temporary name
 * to break each cycle of renames; the writes, each after the one that frees its name; correlations; other deletes.
 */
export function orderSteps({ entries, deletes }: Plan): Step[][] {
  const writes = entries.filter(({ writesSource }) => writesSource);
  const holders = findNameHolders(writes, deletes);
  const { waves, parked } = layOutRenames(writes, holders);
  const wanted = new Set(holders.values());
  const deleteStep = (deletion: PlannedDelete, needs: string[]): Step => ({
    kind: 'delete',
    uid: deletion.live.uid,
    deletion,
    needs,
  });
  const unlinkers = findUnlinkers(entries);

  const stages: Step[][] = [
    deletes.filter(({ live }) => wanted.has(live.uid)).map((deletion) => deleteStep(deletion, [])),
    parked.map((entry) => ({ kind: 'park', uid: entry.uid, entry, needs: [] })),
    ...waves.flatMap((wave) => {
      const steps = wave
        .toSorted((a, b) => fitnessAsFirst(b) - fitnessAsFirst(a))
        .map((entry) => ({
          kind: 'write' as const,
          uid: entry.uid,
          entry,
          needs: [holders.get(entry.uid) ?? []].flat(),
        }));
      // The default goes alone, so that no write beside it can carry a flag that it has just cleared.
      const alone = steps[0] && declaredDefault(steps[0].entry) === true ? 1 : 0;
      return [steps.slice(0, alone), steps.slice(alone)];
    }),
    entries
      .filter(({ correlations }) => correlations.add.length + correlations.remove.length > 0)
      .map((entry) => ({ kind: 'correlate', uid: entry.uid, entry, needs: newTargets(entry, writes) })),
    deletes
      .filter(({ live }) => !wanted.has(live.uid))
      .map((deletion) => deleteStep(deletion, unlinkers.get(deletion.live.uid) ?? [])),
  ];
  return stages.filter((stage) => stage.length > 0);
}

/** Grafana makes an empty workspace's first source the default, so the first should be one that may stay so. */
function fitnessAsFirst(entry: PlannedEntry): number {
  const flag = declaredDefault(entry);
  if (flag !== false) return flag ? 3 : 2;
  return lacksNeededUrl(entry.desired) ? 0 : 1;
}

/** For each write, the uid that still has its name. On MySQL, names that differ only by case collide too. */
function findNameHolders(writes: readonly PlannedEntry[], deletes: readonly PlannedDelete[]): Map<string, string> {
  const leaving = [...writes.filter(({ live, desired }) => live?.name !== desired.settings.name), ...deletes].flatMap(
    ({ live }) => live ?? [],
  );
  const exact = new Map(leaving.map(({ name, uid }) => [name, uid]));
  const folded = new Map(leaving.map(({ name, uid }) => [name.toLowerCase(), uid]));
  return new Map(
    writes.flatMap(({ uid, live, desired: { settings } }): [string, string][] => {
      const holder = exact.get(settings.name) ?? folded.get(settings.name.toLowerCase());
      return holder === undefined || holder === uid || live?.name === settings.name ? [] : [[uid, holder]];
    }),
  );
}

function layOutRenames(writes: readonly PlannedEntry[], holders: ReadonlyMap<string, string>) {
  const byUid = new Map<string | undefined, PlannedEntry>(writes.map((entry) => [entry.uid, entry]));
  const waveOf = new Map<PlannedEntry | undefined, number>();
  const waves: PlannedEntry[][] = [];
  const parked: PlannedEntry[] = [];

  for (const start of writes) {
    const chain = new Set<PlannedEntry>();
    let next: PlannedEntry | undefined = start;
    for (; next && !waveOf.has(next) && !chain.has(next); next = byUid.get(holders.get(next.uid))) chain.add(next);
    if (next && chain.has(next)) parked.push(next);

    let wave = (waveOf.get(next) ?? -1) + 1;
    for (const entry of [...chain].reverse()) {
      waveOf.set(entry, wave);
      (waves[wave++] ??= []).push(entry);
    }
  }
  return { waves, parked };
}

function newTargets({ correlations }: PlannedEntry, writes: readonly PlannedEntry[]): string[] {
  return correlations.add
    .map(({ targetUID }) => targetUID)
    .filter((target) => writes.some(({ uid, live }) => uid === target && !live));
}

/** For each uid, the changed sources that link to it now. Its delete passed the guard only because they stop. */
function findUnlinkers(entries: readonly PlannedEntry[]): Map<string, string[]> {
  const unlinkers = new Map<string, string[]>();
  for (const { uid, live, change, correlations } of entries) {
    if (!live || change?.action !== 'update') continue;
    const targets = [
      ...findLinks(live.jsonData).map(({ target }) => target),
      ...correlations.remove.map(({ targetUID }) => targetUID),
    ];
    for (const target of targets) remembered(unlinkers, target, () => []).push(uid);
  }
  return unlinkers;
}

import { remembered } from '../model/memo.js';
import { attachmentLinks, isPending, sideOf } from './attachments/table.js';
import { lacksNeededUrl } from './server-rules.js';
import { declaredDefault } from './target.js';
import type { Plan, PlannedDelete, PlannedEntry } from './types.js';
import { findLinks } from './usage/links.js';

export type Step = { uid: string } & (
  | { kind: 'write' | 'park' | 'attach'; entry: PlannedEntry }
  | { kind: 'delete'; deletion: PlannedDelete }
) & {
    /** The uids whose earlier steps must have succeeded. */
    needs: string[];
  };

/**
 * The plan as stages whose steps may run in parallel: parking under a temporary name to break each cycle of renames;
 * the writes, each after the write or delete that frees its name; attachments; the other deletes.
 */
export function orderSteps({ entries, deletes }: Plan): Step[][] {
  const writes = entries.filter(({ writesSource }) => writesSource);
  const holders = findNameHolders(writes, deletes);
  const { waves, parked } = layOutRenames(writes, holders);
  const newDefault = writes.find((entry) => declaredDefault(entry) === true);
  const created = new Set(writes.filter(({ live }) => !live).map(({ uid }) => uid));

  const writeStages = (wave: PlannedEntry[] = []): Step[][] => {
    const steps = wave
      .toSorted((a, b) => fitnessAsFirst(b) - fitnessAsFirst(a))
      .map((entry): Step => {
        // The old default keeps the flag if the new one could not take it.
        const successor = entry.live?.isDefault && declaredDefault(entry) === false ? newDefault?.uid : undefined;
        return { kind: 'write', uid: entry.uid, entry, needs: [holders.get(entry.uid) ?? [], successor ?? []].flat() };
      });
    // The default goes alone, so that no write beside it can carry a flag that it has just cleared.
    const alone = steps[0]?.uid === newDefault?.uid ? 1 : 0;
    return [steps.slice(0, alone), steps.slice(alone)];
  };

  const wanted = new Set(holders.values());
  const unlinkers = findUnlinkers(entries);
  const deleteStage = (freesName: boolean) =>
    deletes
      .filter(({ live }) => wanted.has(live.uid) === freesName)
      .map((deletion): Step => {
        const { uid, name, id } = deletion.live;
        const needs = [`uid ${uid}`, `name ${name}`, `id ${id}`].flatMap((link) => unlinkers.get(link) ?? []);
        return { kind: 'delete', uid, deletion, needs };
      });

  const [firstWave, ...laterWaves] = waves;
  const stages: Step[][] = [
    parked.map((entry) => ({ kind: 'park', uid: entry.uid, entry, needs: [] })),
    ...writeStages(firstWave),
    deleteStage(true),
    ...laterWaves.flatMap((wave) => writeStages(wave)),
    entries
      .filter(({ attachments }) => attachments.some(isPending))
      .map((entry) => {
        const needs = attachmentLinks(entry.desired.attachments)
          .map(({ uid }) => uid)
          .filter((target) => created.has(target));
        return { kind: 'attach', uid: entry.uid, entry, needs };
      }),
    deleteStage(false),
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

    const fromEnd = [...chain].reverse();
    // The deletes that free a name follow the first wave.
    const waitsForDelete = !next && holders.has(fromEnd[0]?.uid ?? '');
    let wave = waitsForDelete ? 1 : (waveOf.get(next) ?? -1) + 1;
    for (const entry of fromEnd) {
      waveOf.set(entry, wave);
      (waves[wave++] ??= []).push(entry);
    }
  }
  return { waves, parked };
}

/** For each link, the changed sources that have it now. Its target's delete passed the guard only because they stop. */
function findUnlinkers(entries: readonly PlannedEntry[]): Map<string, string[]> {
  const unlinkers = new Map<string, string[]>();
  for (const { uid, live, change, attachments } of entries) {
    if (!live || change?.action !== 'update') continue;
    const targets = [
      ...findLinks(live.jsonData).map(({ by, target }) => `${by} ${target}`),
      ...attachmentLinks(sideOf(attachments, 'before')).map((link) => `uid ${link.uid}`),
    ];
    for (const target of targets) remembered(unlinkers, target, () => []).push(uid);
  }
  return unlinkers;
}

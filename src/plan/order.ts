import type { DataSource } from '../model/data-source.js';
import { groupBy } from '../model/memo.js';
import { isWellFormedUid, needsUrl } from '../model/plugin-types.js';
import { sequenceOf } from './attachments/sequence.js';
import { attachmentLinks } from './attachments/table.js';
import { parkingName } from './match.js';
import { lacksNeededUrl } from './server-rules.js';
import { declaredDefault } from './target.js';
import type { Plan, PlannedDelete, PlannedEntry } from './types.js';

export type Step = { uid: string } & (
  | { kind: 'narrow' | 'write' | 'park' | 'attach'; entry: PlannedEntry }
  | { kind: 'delete'; deletion: PlannedDelete }
  | { kind: 'set-aside'; deletion: PlannedDelete }
) & {
    /** The uids whose earlier steps must have succeeded. */
    needs: string[];
  };

/** For each step, those that must come before it. */
type Waits = Map<Step, Step[]>;

/**
 * The plan as stages whose steps may run in parallel. Of the steps that wait for nothing more, the first of these
 * kinds goes next: what takes access away; parking under a temporary name; the new default; writes; the deletes and
 * set-asides that a write waits for; attachments; the other deletes.
 */
export function orderSteps(plan: Plan): Step[][] {
  const waits = findWaits(plan);
  const writes = [...waits.keys()].filter(({ kind }) => kind === 'write');
  const beforeWrites = reachable(waits, writes);
  const rank = (step: Step): number => {
    if ('deletion' in step) return beforeWrites.has(step) ? 3 : 5;
    // The default goes alone, so that no write beside it can carry a flag that it has just cleared.
    return { narrow: -1, park: 0, write: declaredDefault(step.entry) ? 1 : 2, attach: 4 }[step.kind];
  };

  const stages: Step[][] = [];
  while (waits.size > 0) {
    const ready = [...waits].flatMap(([step, earlier]) => (earlier.some((one) => waits.has(one)) ? [] : [step]));
    const first = ready.reduce((lowest, step) => Math.min(lowest, rank(step)), Infinity);
    const stage = ready.filter((step) => rank(step) === first);
    for (const step of stage) waits.delete(step);
    stages.push(stage);
  }
  return stages;
}

/** Grafana makes an empty workspace's first source the default, so the first should be one that may stay so. */
export function inOrderOfWriting(entries: readonly PlannedEntry[]): PlannedEntry[] {
  const fitness = (entry: PlannedEntry) => {
    const flag = declaredDefault(entry);
    if (flag !== false) return flag ? 3 : 2;
    return lacksNeededUrl(entry.desired) ? 0 : 1;
  };
  return entries.filter(({ writesSource }) => writesSource).sort((a, b) => fitness(b) - fitness(a));
}

/** Never circular: a wait that would close a circle parks a source, or is left out. */
function findWaits({ entries, deletes }: Plan): Waits {
  const waits: Waits = new Map();
  const steps = new Map<string, Step>();
  const add = (step: Step) => {
    waits.set(step, []);
    steps.set(`${step.kind} ${step.uid}`, step);
    return step;
  };
  const find = (kind: Step['kind'], uid: string | undefined) => (uid === undefined ? uid : steps.get(`${kind} ${uid}`));
  const wouldCircle = (step: Step, earlier: Step) => reachable(waits, [earlier]).has(step);
  const wait = (step: Step, earlier: Step | undefined) => {
    if (!earlier) return;
    waits.get(step)?.push(earlier);
    step.needs.push(earlier.uid);
  };
  const park = (write: Step & { entry: PlannedEntry }) => {
    const parking = find('park', write.uid) ?? add({ kind: 'park', uid: write.uid, entry: write.entry, needs: [] });
    wait(write, parking);
    return parking;
  };

  const writes = inOrderOfWriting(entries).map((entry) => ({
    kind: 'write' as const,
    uid: entry.uid,
    entry,
    needs: [],
  }));
  const removals = deletes.map((deletion) => ({
    kind: 'delete' as const,
    uid: deletion.live.uid,
    deletion,
    needs: [],
  }));
  for (const step of [...writes, ...removals]) add(step);

  // The old default keeps the flag until the new one has it.
  const successor = writes.find(({ entry }) => declaredDefault(entry) === true && !entry.live?.isDefault);
  for (const write of writes)
    if (write.entry.live?.isDefault && declaredDefault(write.entry) === false) wait(write, successor);

  const holdersOf = findNameHolders(entries, deletes);
  for (const write of writes) {
    for (const uid of holdersOf(write.entry)) {
      const holder = find('write', uid) ?? find('delete', uid);
      // Where the verdict rests on its successor, the old source only makes way, and goes once that is there.
      if (
        holder?.kind === 'delete' &&
        holder.deletion.reliesOn?.includes(write.uid) &&
        canBeRenamed(holder.deletion.live)
      ) {
        const aside = find('set-aside', uid) ?? add({ ...holder, kind: 'set-aside', needs: [] });
        wait(write, aside);
        wait(holder, aside);
        continue;
      }
      wait(write, holder?.kind === 'write' && wouldCircle(write, holder) ? park(holder) : holder);
    }
  }

  const created = new Set(entries.filter(({ live }) => !live).map(({ uid }) => uid));
  for (const entry of entries) {
    const { before, after } = sequenceOf(entry);
    // It goes first by its rank, and its failure stops the entry's other steps.
    if (before.length > 0) add({ kind: 'narrow', uid: entry.uid, entry, needs: [] });
    if (after.length === 0) continue;
    const attach = add({ kind: 'attach', uid: entry.uid, entry, needs: [] });
    const targets = attachmentLinks(entry.desired.attachments).filter(({ uid }) => created.has(uid));
    for (const { uid } of [entry, ...targets]) wait(attach, find('write', uid));
  }

  // A source that an earlier run set aside still waits for its successor.
  const successors = new Map(
    removals.length > 0 ? writes.map((write) => [parkingName(write.entry.desired.settings.name), write]) : [],
  );
  for (const removal of removals) wait(removal, successors.get(removal.deletion.live.name));

  // A delete cannot wait for the write that needs its name, nor for a delete that waits for it.
  for (const removal of removals) {
    for (const uid of removal.deletion.reliesOn ?? []) {
      for (const earlier of (['park', 'write', 'attach', 'delete'] as const).map((kind) => find(kind, uid)))
        if (earlier && !wouldCircle(removal, earlier)) wait(removal, earlier);
    }
  }
  return waits;
}

function canBeRenamed({ uid, type, url }: DataSource): boolean {
  return isWellFormedUid(uid) && (url !== '' || !needsUrl(type));
}

/** These steps, and all that they wait for. */
function reachable(waits: Waits, from: readonly Step[]): Set<Step> {
  const found = new Set(from);
  for (const step of found) for (const earlier of waits.get(step) ?? []) found.add(earlier);
  return found;
}

/**
 * For a write, the uids that still have its name. On MySQL, names that differ only by case collide too, so a rename by
 * case alone finds its own source in the way.
 */
function findNameHolders(entries: readonly PlannedEntry[], deletes: readonly PlannedDelete[]) {
  const isMoving = ({ live, desired }: PlannedEntry) => live?.name !== desired.settings.name;
  const leaving = [...entries.filter(isMoving), ...deletes].flatMap(({ live }) => live ?? []);
  const byName = groupBy(leaving, ({ name }) => name.toLowerCase());
  return (entry: PlannedEntry): string[] =>
    isMoving(entry) ? (byName.get(entry.desired.settings.name.toLowerCase()) ?? []).map(({ uid }) => uid) : [];
}

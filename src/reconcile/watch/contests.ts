import { type Diagnostic, warning } from '../../model/diagnostic.js';
import type { Change } from '../../model/report.js';

const FREE_REPAIRS = 3;
const HOUR_MS = 3_600_000;
const LONGEST_WAIT_MS = 24 * HOUR_MS;

interface Streak {
  /** A digest of what git declares. When that changes, the quarrel is over. */
  wanted: string;
  repairs: number;
  /** When it was last repaired, or seen to need that. */
  at: number;
  /** Set while a repair is put off. */
  notBefore?: number | undefined;
  finding?: Diagnostic | undefined;
}

/** Counts the repairs in a row of one workspace's sources, so that watch does not fight a person or a tool for ever. */
export class Contests {
  readonly #streaks = new Map<string, Streak>();
  readonly #lookMs: number;
  /** A repair that holds this long ends the row. */
  readonly #calmMs: number;

  constructor({ lookMs, fullMs }: { lookMs: number; fullMs: number }) {
    this.#lookMs = lookMs;
    this.#calmMs = Math.max(HOUR_MS, 2 * fullMs);
  }

  /** Takes all that a plan would write, and gives the uids whose repair must wait. */
  putOff(pending: ReadonlyMap<string, { change: Change; wanted: string }>, now: number): string[] {
    const waiting: string[] = [];
    for (const [uid, streak] of this.#streaks) {
      const { change, wanted = streak.wanted } = pending.get(uid) ?? {};
      const isCalm = streak.notBefore === undefined && now - streak.at > this.#calmMs;
      if (wanted !== streak.wanted || isCalm) this.#streaks.delete(uid);
      else if (!change || change.action === 'refresh') streak.notBefore = undefined;
      else if (streak.repairs >= FREE_REPAIRS) {
        streak.at = now;
        streak.notBefore ??= now + Math.min(this.#lookMs * 2 ** (streak.repairs - FREE_REPAIRS + 1), LONGEST_WAIT_MS);
        streak.finding = contested(change);
        if (now < streak.notBefore) waiting.push(uid);
      }
    }
    return waiting;
  }

  /** `isRepair` is asked only of a row's first write. A later one of the same declaration is always a repair. */
  noteWrite({ uid, action }: Change, wanted: string, isRepair: boolean, now: number): void {
    // A refresh follows a save that `ignore` allows, and undoes nobody's work.
    if (action === 'refresh') return;
    const streak = this.#streaks.get(uid);
    const repairs = streak ? streak.repairs + 1 : Number(isRepair);
    this.#streaks.set(uid, { wanted, repairs, at: now, finding: streak?.finding });
  }

  findings(): Diagnostic[] {
    return [...this.#streaks.values()].flatMap(({ finding }) => finding ?? []);
  }

  /** When the first wait that was still running at `since` ends. */
  nextRepairAt(since: number): number {
    const times = [...this.#streaks.values()].map(({ notBefore = -Infinity }) => notBefore);
    return times.reduce((first, time) => (time > since ? Math.min(first, time) : first), Infinity);
  }
}

function contested({ name, uid, file, line, column }: Change): Diagnostic {
  const message = `"${name}" was changed again after ${FREE_REPAIRS} repairs in a row, so it is repaired ever more seldom. Find who else writes it, commit their change, or ignore the field.`;
  return { ...warning('contested', message, { file, line, column }), uid };
}

import type { PlannedEntry } from '../../plan/types.js';
import type { ApplyProgress } from '../apply/apply-plan.js';
import { checkSources } from '../observe/checks.js';
import type { Planned } from '../observe/planning.js';

/** How one workspace's sources fared under --verify. An apply checks only what it writes, and only once. */
export class CheckMemory {
  /** The uids that failed a check in a rollout, and have not passed since. */
  #unsound = new Set<string>();
  /** The uids whose last check did not fail. */
  #proven = new Set<string>();

  /** Checks again what failed in an earlier rollout, in time to hold the later workspaces back. */
  async checkUnsound(planned: Planned, progress: ApplyProgress): Promise<void> {
    const doubtful = unchecked(planned, progress).filter(({ uid }) => this.#unsound.has(uid));
    // The check may throw, and must then be made up for.
    this.#unsound = new Set([...failedIn(progress), ...doubtful.map(({ uid }) => uid)]);
    await check(planned, doubtful, progress);
    this.#unsound = failedIn(progress);
  }

  /** Checks what has not been seen to pass, which after a start is everything. */
  async checkUnproven(planned: Planned, progress: ApplyProgress): Promise<void> {
    for (const uid of failedIn(progress)) this.#proven.delete(uid);
    const unproven = unchecked(planned, progress).filter(({ uid }) => !this.#proven.has(uid));
    await check(planned, unproven, progress);
    const failed = failedIn(progress);
    this.#proven = new Set(planned.plan.entries.flatMap(({ uid, live }) => (live && !failed.has(uid) ? [uid] : [])));
  }
}

function failedIn({ checks = [] }: ApplyProgress): Set<string> {
  return new Set(checks.filter(({ status }) => status === 'failed').map(({ uid }) => uid));
}

function unchecked({ plan }: Planned, { checks = [] }: ApplyProgress): PlannedEntry[] {
  const checked = new Set(checks.map(({ uid }) => uid));
  return plan.entries.filter(({ uid, live }) => live && !checked.has(uid));
}

async function check({ workspace, session }: Planned, entries: PlannedEntry[], progress: ApplyProgress): Promise<void> {
  if (entries.length === 0) return;
  const { results, diagnostics } = await checkSources(session, entries);
  workspace.report(diagnostics);
  progress.checks = [...(progress.checks ?? []), ...results];
}

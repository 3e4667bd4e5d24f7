import type { Diagnostic } from '../../model/diagnostic.js';
import type { WorkspaceReport } from '../../model/report.js';
import type { Workspace } from '../fleet/workspace.js';
import type { Planned } from '../observe/planning.js';
import { stampList } from './look.js';
import { WriteMemory } from './write-memory.js';

/** What is kept of one workspace between passes, and when it needs the next. Times are those of `performance.now`. */
export class Watched {
  readonly name: string;
  readonly memory: WriteMemory;
  isPaused = false;
  /** The stamp of its files. */
  files: string | undefined;
  /** The last two looks found the same files. */
  areFilesSteady = false;
  /** It needs a pass at the next look. */
  isUnfinished = true;
  passes = 0;
  writes = 0;
  /** Of its last pass, as it may be shown. */
  result: { report: WorkspaceReport; findings: Diagnostic[]; ignored: Diagnostic[] } | undefined;
  readonly #intervals: { lookMs: number; fullMs: number };
  #list: string | undefined;
  #failures = 0;
  #dueAt = 0;

  constructor(name: string, intervals: { lookMs: number; fullMs: number }) {
    this.name = name;
    this.#intervals = intervals;
    this.memory = new WriteMemory(intervals);
  }

  /** Whether its changes wait for an earlier workspace. */
  get isHeldBack(): boolean {
    const holds = ({ code, uid }: Diagnostic) => code === 'paused' || (code === 'not-attempted' && uid === undefined);
    return [...(this.result?.findings ?? []), ...(this.result?.ignored ?? [])].some(holds);
  }

  isDue(now: number): boolean {
    return this.isUnfinished || now >= this.#dueAt;
  }

  seeFiles(stamp: string): void {
    this.areFilesSteady = stamp === this.files;
    if (this.areFilesSteady) return;
    [this.files, this.#failures, this.isUnfinished] = [stamp, 0, true];
  }

  /** The files were broken or in motion, so the next look is a first one. */
  forgetFiles(): void {
    [this.files, this.isUnfinished] = [undefined, true];
  }

  seeList(stamp: string | undefined): void {
    if (stamp !== undefined && stamp !== this.#list) [this.#list, this.isUnfinished] = [stamp, true];
  }

  /** `planned` is the pass's last reading, if it came to one. */
  finishPass(workspace: Workspace, planned: Planned | undefined, report: WorkspaceReport, startedAt: number): void {
    const { lookMs, fullMs } = this.#intervals;
    this.passes++;
    this.result = {
      report: { ...workspace.pseudonyms.show(report), name: this.name },
      findings: workspace.findings(),
      ignored: workspace.findings({ ignored: true }),
    };
    if (planned) this.#list = stampList([...planned.listing.sources, ...planned.listing.temporary]);
    // No look shows that a secret store is back, or that a write would now succeed.
    this.#failures = workspace.failed ? this.#failures + 1 : 0;
    const wait = this.#failures > 0 ? Math.min(lookMs * 2 ** (this.#failures - 1), fullMs) : fullMs;
    this.#dueAt = Math.min(performance.now() + wait, this.memory.contests.nextRepairAt(startedAt));
  }
}

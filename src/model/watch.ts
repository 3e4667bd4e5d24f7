import type { Report } from './report.js';

/** How things stand after a look of `watch`, and the pass that it may have started. It holds no secret. */
export interface WatchStatus {
  /** As `drift` gives it, with the errors of the last repair. It is the same object until something is read anew. */
  report: Report;
  finishedAt: Date;
  durationSeconds: number;
  /** When git is followed. `commit` is the one in use, which stays while git is not up. */
  git?: { isUp: boolean; commit: string | undefined } | undefined;
  /** `held`: its changes wait for an earlier workspace. `contested` counts sources. The totals run from the start. */
  workspaces: { name: string; paused: boolean; held: boolean; contested: number; passes: number; writes: number }[];
}

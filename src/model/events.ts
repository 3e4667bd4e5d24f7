import type { Action, Outcome } from './report.js';

/** Progress of a run. Events hold no secret. */
export type RunEvent = { workspace: string } & (
  | { type: 'phase'; phase: 'wake' | 'read' | 'usage' | 'preflight' | 'apply' | 'verify' }
  | { type: 'request'; method: string; path: string; status: number | undefined; durationMs: number }
  | { type: 'write'; action: Action; uid: string; name: string; outcome: Outcome; done: number; total: number }
);

// Every state has a sign and a word of its own, so that colour only repeats what they say.
import { hasErrors } from '../../model/diagnostic.js';
import { type Action, type Change, hasChanges, type Report, type WorkspaceReport } from '../../model/report.js';
import { MOVERS } from '../drift-story.js';
import { wasPlanned } from '../totals.js';

/** The most urgent first. */
const TONES = ['bad', 'warn', 'info', 'good', 'quiet'] as const;

export interface State {
  tone: (typeof TONES)[number];
  sign: string;
  word: string;
}

export const IN_SYNC: State = { tone: 'good', sign: '✓', word: 'in sync' };
export const ERROR: State = { tone: 'bad', sign: '✕', word: 'error' };
export const CHECK_FAILED: State = { ...ERROR, word: 'check failed' };
const BLOCKED: State = { tone: 'bad', sign: '!', word: 'blocked' };
const APPLIED: State = { tone: 'good', sign: '✓', word: 'applied' };

const PLANNED: Record<Action, State> = {
  create: { tone: 'info', sign: '+', word: 'create' },
  update: { tone: 'warn', sign: '~', word: 'update' },
  delete: { tone: 'bad', sign: '−', word: 'delete' },
  adopt: { tone: 'info', sign: '»', word: 'adopt' },
  refresh: { tone: 'quiet', sign: '↻', word: 'refresh' },
  orphan: { tone: 'warn', sign: '?', word: 'orphaned' },
  unmanaged: { tone: 'quiet', sign: '○', word: 'unmanaged' },
};

const DRIFTED: Record<Action, State> = {
  ...PLANNED,
  create: { ...PLANNED.create, tone: 'warn', word: 'missing' },
  update: { ...PLANNED.update, word: 'changed' },
  delete: { ...PLANNED.delete, word: 'to delete' },
  adopt: { ...PLANNED.adopt, word: 'to adopt' },
  refresh: { ...PLANNED.refresh, word: 'to refresh' },
};

export function urgency({ tone }: State): number {
  return TONES.length - TONES.indexOf(tone);
}

export function needsAttention(state: State): boolean {
  return urgency(state) > urgency(IN_SYNC);
}

export function actionState({ action }: Change, command: Report['command']): State {
  return (command === 'drift' ? DRIFTED : PLANNED)[action];
}

/** What became of a change comes before what it is. */
export function changeState(change: Change, command: Report['command']): State {
  if (change.outcome === 'applied') return APPLIED;
  if (change.outcome === 'failed') return { ...ERROR, word: 'failed' };
  if (change.blocked) return BLOCKED;
  const state = actionState(change, command);
  const mover = command === 'drift' && change.action === 'update' && MOVERS[change.moved ?? 'unknown'];
  return mover ? { ...state, word: mover } : state;
}

export function workspaceState(workspace: WorkspaceReport, command: Report['command']): State {
  const { status, drift, changes, checks = [] } = workspace;
  if (!wasPlanned(workspace)) return { ...ERROR, word: 'not read' };
  if (checks.some((check) => check.status === 'failed')) return CHECK_FAILED;
  if (status === 'error') return ERROR;
  if (command === 'drift') return drift ? { ...PLANNED.update, word: 'drift' } : IN_SYNC;
  if (status === 'blocked') return BLOCKED;
  if (command === 'check') return { ...IN_SYNC, word: 'no failures' };
  const open = changes.filter(({ outcome }) => outcome !== 'applied');
  const plugins = workspace.plugins?.filter(({ outcome }) => outcome !== 'applied');
  if (hasChanges([{ ...workspace, changes: open, plugins }]))
    return { tone: 'info', sign: '~', word: 'changes planned' };
  if (open.some(({ action }) => action === 'orphan')) return { ...PLANNED.orphan, word: 'orphans' };
  return open.length < changes.length || plugins ? APPLIED : IN_SYNC;
}

/** That of the worst workspace. Nothing reads as well while there is an error anywhere. */
export function reportState({ command, workspaces, diagnostics }: Report): State {
  const states = workspaces.map((one) => workspaceState(one, command)).sort((a, b) => urgency(b) - urgency(a));
  const [worst] = states;
  const bad = states.filter(({ tone }) => tone === 'bad');
  if (bad.length > 0) return [BLOCKED, CHECK_FAILED].find((kind) => bad.every((state) => state === kind)) ?? ERROR;
  if (hasErrors(diagnostics)) return ERROR;
  return worst ?? { tone: 'quiet', sign: '○', word: 'nothing compared' };
}

import { error } from '../../model/diagnostic.js';
import { type Planned, replan } from '../observe/planning.js';
import { describeMoves } from './moves.js';
import { newSalt, type SavedPlan } from './saved-plan.js';
import { describeMovesSinceFormat1 } from './seal-format-1.js';
import { sealPlan } from './seal.js';

/** Fails the workspace unless its plan is the one that was saved. */
export function requireAsSaved(planned: Planned, { formatVersion, seals, salt }: SavedPlan): void {
  const seal = seals.find(({ name }) => name === planned.workspace.name);
  if (!seal) refuse(planned, ['it does not cover this workspace']);
  else if (formatVersion === 1) refuse(planned, describeMovesSinceFormat1(seal, planned, salt));
  else refuse(planned, describeMoves(seal, sealPlan(planned, salt, seal.unresolved)));
}

/** Fails the workspace unless a fresh plan is the one that was shown. */
export async function requireAsShown(shown: Planned): Promise<void> {
  const fresh = await replan(shown);
  shown.workspace.report(fresh.plan.diagnostics.filter(({ severity }) => severity === 'error'));
  const salt = newSalt();
  refuse(fresh, describeMoves(sealPlan(shown, salt), sealPlan(fresh, salt)));
}

function refuse({ workspace }: Planned, moves: readonly string[]): void {
  if (moves.length === 0) return;
  workspace.report(
    error('stale-plan', `The reviewed plan is stale, so nothing was written: ${moves.join('; ')}. Plan again.`),
  );
}

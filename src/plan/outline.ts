import { hasErrors } from '../model/diagnostic.js';
import { compareText } from '../model/json.js';
import { ACTIONS, type Change, emptySummary, isDrift, type Outcome, type WorkspaceReport } from '../model/report.js';
import type { Plan } from './types.js';

/** The plan as it is reported: sorted, counted, and without the values that it would write. */
export function outlinePlan(
  plan: Plan,
  outcomes?: ReadonlyMap<string, Outcome>,
  pluginOutcomes?: ReadonlyMap<string, Outcome>,
): Omit<WorkspaceReport, 'name'> {
  const blockedUids = new Set(plan.diagnostics.filter(({ severity }) => severity === 'error').map(({ uid }) => uid));
  const writes = [...plan.entries, ...plan.deletes].flatMap(({ change }): Change[] =>
    change
      ? [
          {
            ...change,
            blocked: blockedUids.has(change.uid) || undefined,
            outcome: outcomes && (outcomes.get(change.uid) ?? 'not-attempted'),
          },
        ]
      : [],
  );
  const changes = [...writes, ...plan.bystanders].sort(
    (a, b) => ACTIONS.indexOf(a.action) - ACTIONS.indexOf(b.action) || compareText(a.uid, b.uid),
  );
  const inSync = plan.entries
    .filter(({ change }) => !change)
    .map(({ uid, desired: { settings } }) => ({ uid, name: settings.name, type: settings.type }))
    .sort((a, b) => compareText(a.uid, b.uid));

  const summary = {
    ...emptySummary(),
    unchanged: inSync.length,
    protected: plan.protectedUids.length,
  };
  for (const { action } of changes) summary[action]++;
  const plugins = plan.plugins.map((plugin) => ({
    ...plugin,
    outcome: outcomes && (pluginOutcomes?.get(plugin.id) ?? 'not-attempted'),
  }));
  const isBlocked = hasErrors(plan.diagnostics);
  return {
    status: isBlocked ? 'blocked' : 'ok',
    drift: isBlocked || plugins.length > 0 || changes.some(({ action }) => isDrift(action)),
    changes,
    ...(plugins.length > 0 && { plugins }),
    summary,
    ...(inSync.length > 0 && { inSync }),
  };
}

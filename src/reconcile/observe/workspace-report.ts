import { type Change, emptySummary, type Outcome, type WorkspaceReport } from '../../model/report.js';
import { outlinePlan } from '../../plan/outline.js';
import type { Plan } from '../../plan/types.js';
import { Acceptance } from '../fleet/acceptance.js';
import { Workspace } from '../fleet/workspace.js';

/** A workspace without a plan has failed, and is reported without changes. */
export function reportWorkspace(
  workspace: Workspace,
  plan: Plan | undefined,
  outcomes?: ReadonlyMap<string, Outcome>,
  pluginOutcomes?: ReadonlyMap<string, Outcome>,
): WorkspaceReport {
  const outline = plan
    ? outlinePlan(plan, outcomes, pluginOutcomes)
    : { status: 'ok' as const, drift: false, changes: [], summary: emptySummary() };
  return {
    name: workspace.name,
    url: workspace.url,
    orgId: workspace.spec.declared?.values.orgId,
    ...outline,
    ...withoutIgnored(outline.changes, workspace.acceptance),
    status: outline.status === 'ok' && workspace.failed ? 'error' : outline.status,
  };
}

function withoutIgnored(
  changes: Change[],
  { isIgnoredSource }: Acceptance,
): Pick<WorkspaceReport, 'changes' | 'ignored'> {
  const ignored = new Set(changes.filter((change) => change.action === 'unmanaged' && isIgnoredSource(change)));
  return ignored.size === 0
    ? { changes }
    : { changes: changes.filter((change) => !ignored.has(change)), ignored: [...ignored] };
}

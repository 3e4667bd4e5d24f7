import { toDiagnostic } from '../model/errors.js';
import { buildReport, type Report } from '../model/report.js';
import type { Fleet } from '../reconcile/fleet/fleet.js';
import { DRY_RUN, requireKnownOptions } from '../reconcile/fleet/known-options.js';
import type { PlanOptions } from '../reconcile/fleet/options.js';
import { reportOnFleet, withPseudonyms } from '../reconcile/fleet/results.js';
import type { Workspace } from '../reconcile/fleet/workspace.js';
import { planFleet, type Planned } from '../reconcile/observe/planning.js';
import { reportWorkspace } from '../reconcile/observe/workspace-report.js';
import { makeRoomForPlan, savePlan } from '../reconcile/review/saved-plan.js';

/** What apply would do. It writes nothing to Grafana. */
export async function plan(options: PlanOptions): Promise<Report> {
  try {
    requireKnownOptions(options, DRY_RUN);
    if (options.out !== undefined) await makeRoomForPlan(options.out, options.cwd);
  } catch (cause) {
    return buildReport('plan', [], [toDiagnostic(cause)]);
  }
  return reportOnFleet('plan', options, async (fleet) => {
    const plans = await planAndJudge(fleet, options);
    const applicable = [...plans.values()].filter(({ workspace }) => !workspace.failed);
    if (options.out !== undefined && applicable.length > 0) {
      await savePlan(options.out, options, applicable, planReport(fleet, plans)).catch((cause: unknown) => {
        fleet.diagnostics.push(toDiagnostic(cause));
      });
    }
    return fleet.workspaces.map((workspace) => reportWorkspace(workspace, plans.get(workspace)?.plan));
  });
}

/** Afterwards a workspace has failed if its plan is blocked. */
export async function planAndJudge(fleet: Fleet, options: PlanOptions): Promise<Map<Workspace, Planned>> {
  const plans = await planFleet(fleet, options);
  for (const planned of plans.values()) {
    planned.workspace.report(planned.plan.diagnostics);
    planned.workspace.enforceStrict();
  }
  return plans;
}

export function planReport(fleet: Fleet, plans: ReadonlyMap<Workspace, Planned>): Report {
  const workspaces = fleet.workspaces.map((workspace) => reportWorkspace(workspace, plans.get(workspace)?.plan));
  return buildReport('plan', withPseudonyms(fleet, workspaces), fleet.findings());
}

import type { Diagnostic } from '../model/diagnostic.js';
import type { Report } from '../model/report.js';
import { ATTACHMENTS } from '../plan/attachments/table.js';
import type { Fleet } from '../reconcile/fleet/fleet.js';
import type { DriftOptions } from '../reconcile/fleet/options.js';
import { reportOnFleet } from '../reconcile/fleet/results.js';
import { checkSources } from '../reconcile/observe/checks.js';
import { type Observed, reportDrift, withRerun } from '../reconcile/observe/drift-report.js';
import { planFleet } from '../reconcile/observe/planning.js';

/** How Grafana differs from git. It only reads. */
export async function drift(options: DriftOptions): Promise<Report> {
  const report = await reportOnFleet('drift', options, async (fleet) => {
    const observed = await findDrift(fleet, options);
    return fleet.workspaces.map((workspace) => reportDrift(workspace, observed, options));
  });
  return withRerun(report, options);
}

export async function findDrift(fleet: Fleet, options: DriftOptions): Promise<Observed> {
  const plans = await planFleet(fleet, { ...options, unguarded: true });
  const checks = await fleet.each(async (workspace) => {
    const planned = plans.get(workspace);
    if (!planned) return undefined;
    const { diagnostics, entries } = planned.plan;
    workspace.report(diagnostics.filter((found) => !isBlock(found)));
    workspace.enforceStrict();
    // What would block an apply is, to this command, one more difference.
    workspace.report(diagnostics.filter(isBlock).map((block) => ({ ...block, severity: 'warning' })));
    if (!options.verify) return undefined;

    workspace.emit({ type: 'phase', phase: 'verify' });
    const checked = await checkSources(
      planned.session,
      entries.filter(({ live }) => live),
    );
    workspace.report(checked.diagnostics);
    return checked.results;
  });
  return { plans, checks: new Map(fleet.workspaces.map((workspace, index) => [workspace, checks[index]])) };
}

/** A server that lacks an API cannot be compared at all, which is an error and not drift. So is a wrong --target. */
function isBlock({ severity, code }: Diagnostic): boolean {
  return (
    severity === 'error' &&
    Object.values(ATTACHMENTS).every(({ unsupportedCode }) => code !== unsupportedCode) &&
    code !== 'bad-target'
  );
}

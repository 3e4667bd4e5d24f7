import type { Diagnostic } from '../model/diagnostic.js';
import type { Change, Report } from '../model/report.js';
import { ATTACHMENTS } from '../plan/attachments/table.js';
import { companionsIn } from '../plan/targets.js';
import type { Plan } from '../plan/types.js';
import { checkSources } from '../reconcile/apply/verify.js';
import type { DriftOptions } from '../reconcile/fleet/options.js';
import { reportOnFleet } from '../reconcile/fleet/results.js';
import { planFleet } from '../reconcile/observe/planning.js';
import { reportWorkspace } from '../reconcile/observe/workspace-report.js';

/** How Grafana differs from git. It only reads. */
export async function drift(options: DriftOptions): Promise<Report> {
  const report = await compare(options);
  return report.workspaces.some((workspace) => workspace.drift) ? { ...report, rerun: rerunOf(options) } : report;
}

function compare(options: DriftOptions): Promise<Report> {
  return reportOnFleet('drift', options, async (fleet) => {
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

    return fleet.workspaces.map((workspace, index) => {
      const plan = plans.get(workspace)?.plan;
      const report = reportWorkspace(workspace, plan);
      const hasStrays = options.failOnUnmanaged === true && report.changes.some(({ action }) => action === 'unmanaged');
      return {
        ...report,
        changes: plan && report.drift ? withNeeds(report.changes, plan) : report.changes,
        status: workspace.failed ? 'error' : report.status,
        drift: report.drift || hasStrays,
        checks: checks[index],
      };
    });
  });
}

function withNeeds(changes: readonly Change[], plan: Plan): Change[] {
  const companionsOf = companionsIn(plan);
  return changes.map((change) => {
    const needs = companionsOf(change.uid);
    return needs.length > 0 ? { ...change, needs } : change;
  });
}

function rerunOf(options: DriftOptions): Report['rerun'] {
  const { config, url, caCert, amgWorkspace, amgServiceAccount, amgRegion, owner, paths = [] } = options;
  const given = { config, url, caCert, amgWorkspace, amgServiceAccount, amgRegion, owner };
  const flags = Object.entries(given).flatMap(([name, value]) =>
    value ? [`--${name.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`, value] : [],
  );
  return flags.length + paths.length > 0 ? { flags, paths: [...paths] } : undefined;
}

/** A server that lacks an API cannot be compared at all, which is an error and not drift. So is a wrong --target. */
function isBlock({ severity, code }: Diagnostic): boolean {
  return (
    severity === 'error' &&
    Object.values(ATTACHMENTS).every(({ unsupportedCode }) => code !== unsupportedCode) &&
    code !== 'bad-target'
  );
}

import type { Change, CheckResult, Report, WorkspaceReport } from '../../model/report.js';
import { companionsIn } from '../../plan/target-filter.js';
import type { Plan } from '../../plan/types.js';
import type { DriftOptions } from '../fleet/options.js';
import type { Workspace } from '../fleet/workspace.js';
import type { Planned } from './planning.js';
import { reportWorkspace } from './workspace-report.js';

/** How the workspaces that could be read stand. */
export interface Observed {
  plans: ReadonlyMap<Workspace, Planned>;
  checks: ReadonlyMap<Workspace, CheckResult[] | undefined>;
}

export function reportDrift(
  workspace: Workspace,
  { plans, checks }: Observed,
  { failOnUnmanaged }: Pick<DriftOptions, 'failOnUnmanaged'>,
): WorkspaceReport {
  const plan = plans.get(workspace)?.plan;
  const report = reportWorkspace(workspace, plan);
  const hasStrays = failOnUnmanaged === true && report.changes.some(({ action }) => action === 'unmanaged');
  return {
    ...report,
    changes: plan && report.drift ? withNeeds(report.changes, plan) : report.changes,
    status: workspace.failed ? 'error' : report.status,
    drift: report.drift || hasStrays,
    checks: checks.get(workspace),
  };
}

export function withRerun(report: Report, options: DriftOptions): Report {
  return report.workspaces.some(({ drift }) => drift) ? { ...report, rerun: rerunOf(options) } : report;
}

function withNeeds(changes: readonly Change[], plan: Plan): Change[] {
  const companionsOf = companionsIn(plan);
  return changes.map((change) => {
    const needs = companionsOf(change.uid).map((uid) => ({ uid }));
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

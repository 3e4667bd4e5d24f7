import { error, warning } from '../model/diagnostic.js';
import { badOption, toDiagnostic } from '../model/errors.js';
import { fitsAnyOf } from '../model/glob.js';
import { buildReport, type Report } from '../model/report.js';
import { hasWrites } from '../reconcile/apply/apply-plan.js';
import { requireRolloutOptions, rollOut } from '../reconcile/apply/rollout.js';
import type { Fleet } from '../reconcile/fleet/fleet.js';
import { DRY_RUN, requireKnownOptions } from '../reconcile/fleet/known-options.js';
import type { ApplyOptions } from '../reconcile/fleet/options.js';
import { reportOnFleet } from '../reconcile/fleet/results.js';
import { selectedGlobs } from '../reconcile/fleet/selection.js';
import type { Planned } from '../reconcile/observe/planning.js';
import { reportWorkspace } from '../reconcile/observe/workspace-report.js';
import { readSavedPlan, type SavedPlan, withSavedOptions } from '../reconcile/review/saved-plan.js';
import { requireAsSaved, requireAsShown } from '../reconcile/review/staleness.js';
import { plan, planAndJudge, planReport } from './plan.js';

/** Plans, then writes to each workspace whose plan is not blocked. */
export async function apply(given: ApplyOptions): Promise<Report> {
  let saved: SavedPlan | undefined;
  try {
    requireKnownOptions(given, DRY_RUN);
    if (given.dryRun && given.plan !== undefined)
      throw badOption('A saved plan has no dry run. Read its report instead.');
    requireRolloutOptions(given);
    if (given.dryRun) return await plan(given);
    saved = given.plan === undefined ? undefined : await readSavedPlan(given.plan, given.cwd);
  } catch (cause) {
    return buildReport('apply', [], [toDiagnostic(cause)]);
  }
  const options = saved ? withSavedOptions(given, saved) : given;

  return reportOnFleet('apply', options, async (fleet) => {
    const plans = await planAndJudge(fleet, { ...options, skipSecrets: false });
    if (saved) for (const planned of plans.values()) requireAsSaved(planned, saved);
    // Whoever names the workspaces has chosen which count.
    const isSelected = fitsAnyOf(selectedGlobs(given).length > 0 ? selectedGlobs(given) : ['*']);
    const omitted = saved?.omitted.filter(isSelected) ?? [];
    for (const name of omitted) {
      fleet.diagnostics.push(
        warning(
          'not-attempted',
          `The saved plan leaves out the workspace ${name}, whose plan was blocked or failed. Plan it again.`,
        ),
      );
    }
    const applicable = [...plans.values()].filter(({ workspace }) => !workspace.failed);
    const progress = (await isApproved(fleet, applicable, () => planReport(fleet, plans), options))
      ? await rollOut(fleet, plans, options, { omitted })
      : undefined;
    return fleet.workspaces.map((workspace) => {
      const { outcomes, plugins, preflight, checks } = progress?.get(workspace) ?? { outcomes: new Map() };
      return { ...reportWorkspace(workspace, plans.get(workspace)?.plan, outcomes, plugins), preflight, checks };
    });
  });
}

async function isApproved(
  fleet: Fleet,
  plans: readonly Planned[],
  report: () => Report,
  { onPlan, confirm }: ApplyOptions,
): Promise<boolean> {
  onPlan?.(report());
  const writing = new Map(plans.filter(hasWrites).map((planned) => [planned.workspace, planned]));
  if (!confirm || writing.size === 0) return true;
  // In plain JavaScript, the answer "no" would be truthy.
  const answer: unknown = await confirm(report());
  if (answer !== true) {
    fleet.diagnostics.push(error('not-confirmed', 'Nothing was written: the plan was not confirmed.'));
    return false;
  }

  // A person may take minutes to answer.
  await fleet.each(async (workspace) => {
    const shown = writing.get(workspace);
    if (!shown) return;
    workspace.emit({ type: 'phase', phase: 'read' });
    await requireAsShown(shown);
  });
  return true;
}

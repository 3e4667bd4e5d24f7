import { error, warning } from '../model/diagnostic.js';
import { badOption, toDiagnostic } from '../model/errors.js';
import { buildReport, type CheckResult, type Outcome, type Report } from '../model/report.js';
import { Executor } from '../reconcile/apply/executor.js';
import { Preflight } from '../reconcile/apply/preflight.js';
import { checkSources } from '../reconcile/apply/verify.js';
import type { Fleet } from '../reconcile/fleet/fleet.js';
import { DRY_RUN, requireKnownOptions } from '../reconcile/fleet/known-options.js';
import type { ApplyOptions } from '../reconcile/fleet/options.js';
import { reportOnFleet } from '../reconcile/fleet/results.js';
import type { Workspace } from '../reconcile/fleet/workspace.js';
import { type Planned, reportWorkspace } from '../reconcile/observe/planning.js';
import { readSavedPlan, type SavedPlan, withSavedOptions } from '../reconcile/review/saved-plan.js';
import { requireAsSaved, requireAsShown } from '../reconcile/review/staleness.js';
import { plan, planAndJudge, planReport } from './plan.js';

interface Progress {
  outcomes: ReadonlyMap<string, Outcome>;
  preflight?: CheckResult[];
  checks?: CheckResult[];
}

/** Plans, then writes to each workspace whose plan is not blocked. */
export async function apply(given: ApplyOptions): Promise<Report> {
  let saved: SavedPlan | undefined;
  try {
    requireKnownOptions(given, DRY_RUN);
    if (given.dryRun && given.plan !== undefined)
      throw badOption('A saved plan has no dry run. Read its report instead.');
    if (given.dryRun) return await plan(given);
    saved = given.plan === undefined ? undefined : await readSavedPlan(given.plan, given.cwd);
  } catch (cause) {
    return buildReport('apply', [], [toDiagnostic(cause)]);
  }
  const options = saved ? withSavedOptions(given, saved) : given;

  return reportOnFleet('apply', options, async (fleet) => {
    const plans = await planAndJudge(fleet, { ...options, skipSecrets: false });
    if (saved) for (const planned of plans.values()) requireAsSaved(planned, saved);
    for (const name of saved?.omitted ?? []) {
      fleet.diagnostics.push(
        warning(
          'not-attempted',
          `The saved plan leaves out the workspace ${name}, whose plan was blocked or failed. Plan it again.`,
        ),
      );
    }
    const applicable = [...plans.values()].filter(({ workspace }) => !workspace.failed);
    const progress = new Map<Workspace, Progress>(
      [...plans.keys()].map((workspace) => [workspace, { outcomes: new Map() }]),
    );

    if (await isApproved(fleet, applicable, () => planReport(fleet, plans), options)) {
      await fleet.each(async (workspace) => {
        const [planned, own] = [plans.get(workspace), progress.get(workspace)];
        if (planned && own && !workspace.failed) await applyPlan(planned, options, own);
        workspace.enforceStrict();
      });
    }
    return fleet.workspaces.map((workspace) => {
      const { outcomes, preflight, checks } = progress.get(workspace) ?? {};
      return { ...reportWorkspace(workspace, plans.get(workspace)?.plan, outcomes), preflight, checks };
    });
  });
}

function hasWrites({ plan: { deletes, entries } }: Planned): boolean {
  return deletes.length > 0 || entries.some(({ change }) => change);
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
  if (!(await confirm(report()))) {
    fleet.diagnostics.push(
      error(
        'not-confirmed',
        'Nothing was written: the plan was not confirmed. Where there is no terminal to ask on, pass --yes.',
      ),
    );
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

/** Fills in `progress` as it goes, so that a late failure does not lose what was already written. */
async function applyPlan(planned: Planned, options: ApplyOptions, progress: Progress): Promise<void> {
  const { workspace, session } = planned;
  const preflight = new Preflight(planned);
  await preflight.sweep();
  if (!hasWrites(planned)) return;

  if (options.preflight) {
    workspace.emit({ type: 'phase', phase: 'preflight' });
    const { results, diagnostics } = await preflight.run();
    progress.preflight = results;
    workspace.report(diagnostics);
    if (workspace.failed) return;
  }

  workspace.emit({ type: 'phase', phase: 'apply' });
  const { outcomes, written } = await new Executor(planned).run();
  progress.outcomes = outcomes;

  if (options.verify) {
    workspace.emit({ type: 'phase', phase: 'verify' });
    const applied = planned.plan.entries.filter(({ uid }) => outcomes.get(uid) === 'applied');
    const { results, diagnostics } = await checkSources(
      session,
      applied.map((entry) => ({ ...entry, live: written.get(entry.uid) ?? entry.live })),
    );
    progress.checks = results;
    workspace.report(diagnostics);
  }
}

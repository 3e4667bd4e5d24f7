import { error, warning } from '../model/diagnostic.js';
import { toDiagnostic } from '../model/errors.js';
import { buildReport, type CheckResult, type Outcome, type Report } from '../model/report.js';
import { Executor } from '../reconcile/apply/executor.js';
import { Preflight } from '../reconcile/apply/preflight.js';
import { checkSources } from '../reconcile/apply/verify.js';
import type { Fleet } from '../reconcile/fleet/fleet.js';
import type { ApplyOptions } from '../reconcile/fleet/options.js';
import { reportOnFleet } from '../reconcile/fleet/results.js';
import type { Workspace } from '../reconcile/fleet/workspace.js';
import { type Planned, replan, reportWorkspace } from '../reconcile/observe/planning.js';
import { newSalt, readSavedPlan, type SavedPlan, withSavedOptions } from '../reconcile/review/saved-plan.js';
import { describeMoves, type Seal, sealPlan } from '../reconcile/review/seal.js';
import { planAndJudge, planReport } from './plan.js';

interface Progress {
  outcomes: ReadonlyMap<string, Outcome>;
  preflight?: CheckResult[];
  checks?: CheckResult[];
}

/** Plans, then writes to each workspace whose plan is not blocked. */
export async function apply(given: ApplyOptions): Promise<Report> {
  let saved: SavedPlan | undefined;
  try {
    saved = given.plan === undefined ? undefined : await readSavedPlan(given.plan, given.cwd);
  } catch (cause) {
    return buildReport('apply', [], [toDiagnostic(cause)]);
  }
  const options = saved ? withSavedOptions(given, saved) : given;

  return reportOnFleet('apply', options, async (fleet) => {
    const plans = await planAndJudge(fleet, { ...options, skipSecrets: false });
    for (const planned of plans.values()) {
      if (saved)
        refuseIfMoved(
          planned,
          saved.seals.find(({ name }) => name === planned.workspace.name),
          saved.salt,
        );
    }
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

function hasWrites({ plan }: Planned): boolean {
  return plan.deletes.length > 0 || plan.entries.some(({ change }) => change);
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
  const salt = newSalt();
  await fleet.each(async (workspace) => {
    const shown = writing.get(workspace);
    if (!shown) return;
    workspace.emit({ type: 'phase', phase: 'read' });
    const fresh = await replan(shown);
    workspace.report(fresh.plan.diagnostics.filter(({ severity }) => severity === 'error'));
    refuseIfMoved(fresh, sealPlan(shown, salt), salt);
  });
  return true;
}

function refuseIfMoved(planned: Planned, reviewed: Seal | undefined, salt: string): void {
  const moves = reviewed
    ? describeMoves(reviewed, sealPlan(planned, salt, reviewed.unresolved))
    : ['it does not cover this workspace'];
  if (moves.length === 0) return;
  planned.workspace.report(
    error('stale-plan', `The reviewed plan is stale, so nothing was written: ${moves.join('; ')}. Plan again.`),
  );
}

/** Fills in `progress` as it goes, so that a late failure does not lose what was already written. */
async function applyPlan(planned: Planned, options: ApplyOptions, progress: Progress): Promise<void> {
  const { workspace, session, plan } = planned;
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
    const applied = plan.entries.filter(({ uid }) => outcomes.get(uid) === 'applied');
    const { results, diagnostics } = await checkSources(
      session,
      applied.map((entry) => ({ ...entry, live: written.get(entry.uid) ?? entry.live })),
    );
    progress.checks = results;
    workspace.report(diagnostics);
  }
}

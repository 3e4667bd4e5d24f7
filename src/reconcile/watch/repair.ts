import { type Diagnostic, warning } from '../../model/diagnostic.js';
import type { Plan, PlannedEntry } from '../../plan/types.js';
import { rollOut } from '../apply/rollout.js';
import type { Fleet } from '../fleet/fleet.js';
import type { Workspace } from '../fleet/workspace.js';
import type { Observed } from '../observe/drift-report.js';
import { type Planned, replan } from '../observe/planning.js';
import { holdStages } from './holds.js';
import type { WatchOptions } from './options.js';
import type { Watched } from './watched.js';
import { withDependents, withhold } from './withhold.js';

export interface Pass {
  fleet: Fleet;
  options: WatchOptions;
  commit: string | undefined;
  startedAt: number;
  watched: (workspace: Workspace) => Watched;
  /** Whether the files are still as they were before the pass read them. */
  isCurrent: () => Promise<boolean>;
  /** Source files of zero bytes in a folder. Something may be about to write them. */
  emptyFiles: readonly string[];
}

/** Applies what is due of plans that have been judged, and tells how the workspaces stand afterwards. */
export async function repair(plans: ReadonlyMap<Workspace, Planned>, pass: Pass): Promise<Observed> {
  const { fleet, options, commit, watched } = pass;
  const progress = await rollOut(fleet, duePlans(plans, pass), options, {
    commit,
    afterEach: (planned, own) => watched(planned.workspace).memory.settle(planned, own),
  });

  const latest = new Map<Workspace, Planned>();
  await fleet.each(async (workspace) => {
    const state = watched(workspace);
    let planned = plans.get(workspace);
    const own = progress.get(workspace);
    const outcomes = [...(own?.outcomes.values() ?? []), ...(own?.plugins?.values() ?? [])];
    state.writes += outcomes.filter((outcome) => outcome === 'applied').length;
    workspace.report(state.memory.contests.findings());
    workspace.diagnostics = workspace.diagnostics.map(inWordsOfWatch);
    if (!planned || !own) return;
    if (outcomes.length > 0) {
      // The next look compares with this reading, so our own writes start no pass.
      planned = await replan(planned);
      // Nor would an edit that came just before this reading.
      state.isUnfinished ||=
        !workspace.failed && (planned.plan.deletes.length > 0 || planned.plan.entries.some(isStillToWrite));
    }
    latest.set(workspace, { ...planned, plan: state.memory.withoutSent(planned.plan) });
    // After the rollout, so that a source that has always failed holds back no change to another.
    if (options.verify) await state.memory.checks.checkUnproven(planned, own);
  });
  return { plans: latest, checks: new Map([...progress].map(([workspace, { checks }]) => [workspace, checks])) };
}

/** The planner speaks of an apply, which sends untracked secrets each time. It knows nothing of `WriteMemory`. */
function inWordsOfWatch(found: Diagnostic): Diagnostic {
  const message =
    'The rotation of some secrets cannot be seen in Grafana, so watch sends them once after each start, and when their value changes. To track them, set GRAFSYNC_FINGERPRINT_KEY, or keep them in Secrets Manager, SSM or Vault KV v2.';
  return found.code === 'untracked-secrets' ? { ...found, message } : found;
}

function isStillToWrite({ change }: PlannedEntry): boolean {
  return change !== undefined && change.action !== 'refresh';
}

function duePlans(plans: ReadonlyMap<Workspace, Planned>, pass: Pass): Map<Workspace, Planned> {
  const stages = [...plans].map(([workspace, planned]) => {
    const state = pass.watched(workspace);
    const plan = state.memory.due(planned.plan, state.files, pass.startedAt);
    const due = { ...planned, plan: pass.options.git ? plan : withoutHastyDeletes(plan, workspace, pass) };
    return { state, whole: planned.plan, due };
  });
  return new Map(holdStages(stages, pass.fleet.config).map((planned) => [planned.workspace, planned]));
}

/** Unlike a commit, a folder can be caught while a file is being replaced, or before a generator has filled it. */
function withoutHastyDeletes(plan: Plan, workspace: Workspace, { fleet, watched, emptyFiles }: Pass): Plan {
  if (plan.deletes.length === 0) return plan;
  // Of all, or a later stage could delete before an earlier one.
  const areSteady = fleet.workspaces.every((one) => watched(one).areFilesSteady);
  if (areSteady && emptyFiles.length === 0) return plan;
  const message = 'Nothing is deleted while this file has zero bytes. Fill it, or remove it.';
  workspace.report(emptyFiles.map((file) => warning('no-datasources', message, { file })));
  if (!areSteady) watched(workspace).isUnfinished = true;
  const waiting = withDependents(
    plan,
    plan.deletes.map(({ live }) => live.uid),
  );
  return withhold(plan, (uid) => waiting.has(uid));
}

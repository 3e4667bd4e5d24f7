import { earlierWorkspaces } from '../../load/rollout-order.js';
import { warning } from '../../model/diagnostic.js';
import { hasWrites } from '../apply/apply-plan.js';
import { rollOut } from '../apply/rollout.js';
import type { Fleet } from '../fleet/fleet.js';
import type { Workspace } from '../fleet/workspace.js';
import type { Observed } from '../observe/drift-report.js';
import { type Planned, replan } from '../observe/planning.js';
import type { WatchOptions } from './options.js';
import type { Watched } from './watched.js';
import { withhold } from './withhold.js';

export interface Pass {
  fleet: Fleet;
  options: WatchOptions;
  commit: string | undefined;
  startedAt: number;
  watched: (workspace: Workspace) => Watched;
  /** Whether the files are still as they were before the pass read them. */
  isCurrent: () => Promise<boolean>;
}

/** Applies what is due of plans that have been judged, and tells how the workspaces stand afterwards. */
export async function repair(plans: ReadonlyMap<Workspace, Planned>, pass: Pass): Promise<Observed> {
  const { fleet, options, commit, watched } = pass;
  // In the middle of a save or a checkout, a file that is only being replaced would look deleted.
  if (!(await pass.isCurrent())) {
    for (const workspace of fleet.workspaces) watched(workspace).isUnfinished = true;
    return { plans, checks: new Map() };
  }

  const progress = await rollOut(fleet, duePlans(plans, pass), options, {
    commit,
    afterEach: (planned, own) => watched(planned.workspace).memory.settle(planned, own),
  });

  const latest = new Map(plans);
  await fleet.each(async (workspace) => {
    const [planned, state] = [plans.get(workspace), watched(workspace)];
    const own = progress.get(workspace);
    const outcomes = [...(own?.outcomes.values() ?? []), ...(own?.plugins?.values() ?? [])];
    state.writes += outcomes.filter((outcome) => outcome === 'applied').length;
    workspace.report(state.memory.contests.findings());
    if (!planned || outcomes.length === 0) return;
    // The next look compares with this reading, so our own writes start no pass.
    latest.delete(workspace);
    const after = await replan(planned);
    latest.set(workspace, after);
    // Nor would an edit that came just before this reading.
    state.isUnfinished =
      !workspace.failed && after.plan.deletes.length + after.plan.entries.filter(isStillToWrite).length > 0;
  });
  return { plans: latest, checks: new Map([...progress].map(([workspace, { checks }]) => [workspace, checks])) };
}

function isStillToWrite({ change }: Planned['plan']['entries'][number]): boolean {
  return change !== undefined && change.action !== 'refresh';
}

function duePlans(
  plans: ReadonlyMap<Workspace, Planned>,
  { fleet, watched, startedAt }: Pass,
): Map<Workspace, Planned> {
  const earlier = earlierWorkspaces(fleet.config);
  const behind = [...plans.values()]
    .filter(({ workspace, plan }) => watched(workspace).isPaused && watched(workspace).memory.isBehind(plan))
    .map(({ workspace }) => workspace.name);

  return new Map(
    [...plans].map(([workspace, planned]) => {
      const { isPaused, memory, files } = watched(workspace);
      const due = { ...planned, plan: memory.due(planned.plan, files, startedAt) };
      const awaited = behind.find((name) => earlier.get(workspace.name)?.has(name));
      if (!isPaused && awaited === undefined) return [workspace, due];
      if (!isPaused && hasWrites(due)) {
        const message = `Nothing is written here, because it comes after "${awaited}", which is paused and has not got all that git declares. Apply there, or end its pause.`;
        workspace.report(warning('paused', message));
      }
      // It still takes part, so that --verify checks there what a later workspace is about to get.
      return [
        workspace,
        {
          ...planned,
          plan: { ...withhold(planned.plan, () => true), plugins: [] },
          listing: { ...planned.listing, temporary: [] },
        },
      ];
    }),
  );
}

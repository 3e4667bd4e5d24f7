import { earlierWorkspaces } from '../../load/rollout-order.js';
import type { Fleet } from '../fleet/fleet.js';
import { requireOwnOrganisation } from '../fleet/neighbours.js';
import type { Workspace } from '../fleet/workspace.js';
import type { Watched } from './watched.js';

/** The workspaces that are due, and those without which a pass would judge them otherwise than a run on all. */
export async function concernedWorkspaces(
  fleet: Fleet,
  watched: (workspace: Workspace) => Watched,
  { now, isApplying }: { now: number; isApplying: boolean },
): Promise<Workspace[]> {
  const all = fleet.workspaces;
  const earlier = earlierWorkspaces(isApplying ? fleet.config : undefined);
  const waits = (later: Workspace, first: Workspace) => earlier.get(later.name)?.has(first.name);
  const concerned = new Set(all.filter((workspace) => watched(workspace).isDue(now)));
  for (const workspace of concerned) {
    if (concerned.size === all.length) break;
    // Only its own answer tells whether a neighbour without an orgId is another organisation.
    const neighbours = await workspace.attempt(() => requireOwnOrganisation(workspace, fleet, 'skip-secrets'));
    const unproven = new Set(neighbours?.filter(({ orgId }) => orgId === undefined).map((one) => one.workspace));
    for (const other of all) {
      const isReleased = waits(other, workspace) && watched(other).isHeldBack;
      if (waits(workspace, other) || isReleased || unproven.has(other)) concerned.add(other);
    }
  }
  return all.filter((workspace) => concerned.has(workspace));
}

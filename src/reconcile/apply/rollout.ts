import { dirname } from 'node:path';
import { currentCommit } from '../../load/commit.js';
import { earlierWorkspaces } from '../../load/rollout-order.js';
import { error } from '../../model/diagnostic.js';
import { badOption } from '../../model/errors.js';
import { Fleet } from '../fleet/fleet.js';
import type { ApplyOptions } from '../fleet/options.js';
import { Workspace } from '../fleet/workspace.js';
import type { Planned } from '../observe/planning.js';
import { applyPlan, type ApplyProgress, hasWrites } from './apply-plan.js';

type RolloutOptions = Pick<ApplyOptions, 'env' | 'preflight' | 'verify' | 'rollback'>;

interface Circumstances {
  /** The workspaces that a saved plan was to cover, and could not. */
  omitted?: readonly string[];
  /** For the markers. The one that is checked out, unless given. */
  commit?: string | undefined;
  /** Runs after a workspace's apply. An error that it reports holds the later ones back. */
  afterEach?: (planned: Planned, progress: ApplyProgress) => Promise<void>;
}

export function requireRolloutOptions({ rollback, verify }: RolloutOptions): void {
  if (rollback && !verify) throw badOption('--rollback needs --verify, whose checks say what to roll back.');
}

/** Applies the plans of the workspaces that have not failed, and tells how far each came. */
export async function rollOut(
  fleet: Fleet,
  plans: ReadonlyMap<Workspace, Planned>,
  options: RolloutOptions,
  { omitted = [], commit, afterEach }: Circumstances,
): Promise<Map<Workspace, ApplyProgress>> {
  const progress = new Map<Workspace, ApplyProgress>(
    [...plans.keys()].map((workspace) => [workspace, { outcomes: new Map() }]),
  );
  if ([...plans.values()].some((planned) => !planned.workspace.failed && hasWrites(planned)))
    commit ??= await currentCommit(fleet.config ? dirname(fleet.config.path) : fleet.cwd, options.env);

  const rollout = new Rollout(fleet, omitted);
  await rollout.run(async (workspace, failedEarlier) => {
    const [planned, own] = [plans.get(workspace), progress.get(workspace)];
    if (!planned || !own || workspace.failed) return;
    if (failedEarlier !== undefined) return holdBack(planned, failedEarlier);
    const later = rollout.laterThan(workspace).flatMap((other) => plans.get(other) ?? []);
    await applyPlan(planned, later, { ...options, commit }, own);
    workspace.enforceStrict();
    await afterEach?.(planned, own);
  });
  return progress;
}

function holdBack(planned: Planned, failedEarlier: string): void {
  if (!hasWrites(planned)) return;
  const why = planned.session.signal?.aborted
    ? 'the run was interrupted. Run apply again to finish'
    : `it comes after "${failedEarlier}", which did not pass. Mend that, and apply again`;
  planned.workspace.report(error('not-attempted', `Nothing was written here, because ${why}.`));
}

/** Takes the selected workspaces through an apply in the order of their `after`. */
class Rollout {
  readonly #fleet: Fleet;
  readonly #earlier: ReadonlyMap<string, ReadonlySet<string>>;
  readonly #omitted: readonly string[];

  constructor(fleet: Fleet, omitted: readonly string[]) {
    this.#fleet = fleet;
    this.#earlier = earlierWorkspaces(fleet.config);
    this.#omitted = omitted;
  }

  /** `step` gets the first workspace before this one that has failed, if there is one. */
  async run(step: (workspace: Workspace, failedEarlier: string | undefined) => Promise<void>): Promise<void> {
    const { workspaces } = this.#fleet;
    for (let waiting = workspaces; waiting.length > 0;) {
      const wave = waiting.filter((workspace) => !waiting.some(({ name }) => this.#waits(workspace, name)));
      const failed = [...this.#omitted, ...workspaces.filter((workspace) => workspace.failed).map(({ name }) => name)];
      await this.#fleet.each(
        (workspace) =>
          step(
            workspace,
            failed.find((name) => this.#waits(workspace, name)),
          ),
        wave,
      );
      waiting = waiting.filter((workspace) => !wave.includes(workspace));
    }
  }

  laterThan({ name }: Workspace): Workspace[] {
    return this.#fleet.workspaces.filter((other) => this.#waits(other, name));
  }

  #waits(workspace: Workspace, earlier: string): boolean {
    return this.#earlier.get(workspace.name)?.has(earlier) ?? false;
  }
}

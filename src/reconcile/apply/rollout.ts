import { earlierWorkspaces } from '../../load/rollout-order.js';
import { Fleet } from '../fleet/fleet.js';
import { Workspace } from '../fleet/workspace.js';

/** Takes the selected workspaces through an apply in the order of their `after`. */
export class Rollout {
  readonly #fleet: Fleet;
  readonly #earlier: ReadonlyMap<string, ReadonlySet<string>>;
  readonly #omitted: readonly string[];

  /** `omitted` are the workspaces that a saved plan was to cover, and could not. */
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

import type { Inspection } from '../../model/inspection.js';
import { buildReport, type Report, type WorkspaceReport } from '../../model/report.js';
import { type CommandTraits, type Fleet, withFleet } from './fleet.js';
import type { RunOptions } from './options.js';
import type { Session } from './session.js';
import type { Workspace } from './workspace.js';

/** Each workspace's result as it may be shown. */
export function withPseudonyms<Result extends { name: string }>(fleet: Fleet, results: readonly Result[]): Result[] {
  const byName = new Map(fleet.workspaces.map(({ name, pseudonyms }) => [name, pseudonyms]));
  return results.map((result) => ({ ...(byName.get(result.name)?.show(result) ?? result), name: result.name }));
}

export async function reportOnFleet(
  command: Report['command'],
  options: RunOptions,
  run: (fleet: Fleet) => Promise<WorkspaceReport[]>,
): Promise<Report> {
  const {
    result = [],
    diagnostics,
    ignored,
  } = await withFleet(options, async (fleet) => withPseudonyms(fleet, await run(fleet)), { readsSources: true });
  return { ...buildReport(command, result, diagnostics), ignored };
}

/** Asks each selected workspace. With `single`, the name of a command, there must be just one. */
export async function askEach<Result extends object>(
  options: RunOptions,
  { single, ...traits }: CommandTraits & { single?: string },
  ask: (session: Session, workspace: Workspace, fleet: Fleet) => Promise<Result>,
): Promise<Inspection<Result>> {
  const { result = [], diagnostics } = await withFleet(
    options,
    async (fleet) => {
      if (single !== undefined) fleet.requireOne(single);
      const answers = await fleet.each(async (workspace) => {
        const session = await workspace.connect();
        const answer = session && { name: workspace.name, ...(await ask(session, workspace, fleet)) };
        workspace.enforceStrict();
        return answer;
      });
      return withPseudonyms(
        fleet,
        answers.filter((answer) => answer !== undefined),
      );
    },
    traits,
  );
  return { formatVersion: 1, workspaces: result, diagnostics };
}

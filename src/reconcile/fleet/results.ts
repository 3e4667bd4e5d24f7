import type { Inspection } from '../../model/inspection.js';
import { buildReport, type Report, type WorkspaceReport } from '../../model/report.js';
import { type Fleet, withFleet } from './fleet.js';
import type { RunOptions } from './options.js';
import type { Session } from './session.js';
import type { Workspace } from './workspace.js';

/** Workspace names come from grafsync.yaml and identify the results, so only what lies below them is scrubbed. */
export function scrubWorkspaces<Result extends { name: string }>(
  fleet: Fleet,
  workspaces: readonly Result[],
): Result[] {
  return workspaces.map((workspace) => ({ ...fleet.scrub(workspace), name: workspace.name }));
}

export async function reportOnFleet(
  command: Report['command'],
  options: RunOptions,
  run: (fleet: Fleet) => Promise<WorkspaceReport[]>,
): Promise<Report> {
  const { result = [], diagnostics } = await withFleet(options, async (fleet) =>
    scrubWorkspaces(fleet, await run(fleet)),
  );
  return buildReport(command, result, diagnostics);
}

/** Asks each selected workspace. With `single`, the name of a command, there must be just one. */
export async function askEach<Result extends object>(
  options: RunOptions,
  single: string | undefined,
  ask: (session: Session, workspace: Workspace, fleet: Fleet) => Promise<Result>,
): Promise<Inspection<Result>> {
  const { result = [], diagnostics } = await withFleet(options, async (fleet) => {
    if (single !== undefined) fleet.requireOne(single);
    const answers = await fleet.each(async (workspace) => {
      const session = await workspace.connect();
      const answer = session && { name: workspace.name, ...(await ask(session, workspace, fleet)) };
      workspace.enforceStrict();
      return answer;
    });
    return scrubWorkspaces(
      fleet,
      answers.filter((answer) => answer !== undefined),
    );
  });
  return { formatVersion: 1, workspaces: result, diagnostics };
}

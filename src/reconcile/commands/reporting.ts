import type { Diagnostic } from '../../model/diagnostic.js';
import type { Report, WorkspaceReport } from '../../model/report.js';
import { type Fleet, withFleet } from '../fleet.js';
import type { RunOptions } from '../options.js';

export function buildReport(
  command: Report['command'],
  workspaces: WorkspaceReport[],
  diagnostics: Diagnostic[],
): Report {
  return { formatVersion: 1, command, workspaces, diagnostics };
}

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

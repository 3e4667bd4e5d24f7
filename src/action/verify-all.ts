import { check } from '../commands/check.js';
import { hasErrors } from '../model/diagnostic.js';
import type { Report } from '../model/report.js';
import type { SourceOptions } from '../reconcile/fleet/options.js';

/** An apply checks only what it writes. What an earlier run wrote, and could not undo, is no change to this one. */
export async function withAllChecked(applied: Report, options: SourceOptions): Promise<Report> {
  if (hasErrors(applied.diagnostics)) return applied;
  const checked = await check(options);
  return {
    ...applied,
    workspaces: applied.workspaces.map((workspace) => {
      const own = checked.workspaces.find(({ name }) => name === workspace.name);
      return own ? { ...workspace, status: own.status, checks: own.checks ?? workspace.checks } : workspace;
    }),
    // The apply has given the warnings already.
    diagnostics: [...checked.diagnostics.filter(({ severity }) => severity === 'error'), ...applied.diagnostics],
  };
}

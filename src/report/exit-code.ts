import { type Diagnostic, hasErrors } from '../model/diagnostic.js';
import { hasChanges, type Report } from '../model/report.js';

/** 1 for any error, else 2 for drift or, if `detailed`, for a plan with changes, else 0. */
export function exitCodeOf(result: Report | { diagnostics: Diagnostic[] }, { detailed = false } = {}): 0 | 1 | 2 {
  if (hasErrors(result.diagnostics)) return 1;
  if (!('command' in result)) return 0;
  const { command, workspaces } = result;
  if (command === 'drift') return workspaces.some(({ drift }) => drift) ? 2 : 0;
  return detailed && hasChanges(workspaces) ? 2 : 0;
}

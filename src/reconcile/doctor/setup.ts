import type { Diagnostic } from '../../model/diagnostic.js';
import type { Declarations } from '../fleet/declarations.js';
import type { Workspace } from '../fleet/workspace.js';

const NAMES_AWS_STORE = /\$__(?:secretsmanager|ssm)\{/;

/** The user's side of a workspace. */
export interface Setup {
  workspace: Workspace;
  usesAws: boolean;
  /** What came of expanding its files, with every secret read. Undefined when it has none. */
  files: { secretFields: number; errors: Diagnostic[] } | undefined;
}

export async function readSetup(
  workspace: Workspace,
  declarations: Declarations | undefined,
  hasAmgFlags: boolean,
): Promise<Setup> {
  const desired = await declarations?.desiredState(workspace, 'full');
  const errors = workspace.diagnostics.filter(({ severity }) => severity === 'error');
  const origins = desired?.sources.flatMap(({ references }) => Object.values(references).filter(Boolean)) ?? [];
  const { vars: _, ...settings } = workspace.spec.declared?.values ?? {};
  const usesAws =
    hasAmgFlags ||
    (settings.amg ?? settings.aws) !== undefined ||
    [JSON.stringify(settings), ...origins].some((text) => NAMES_AWS_STORE.test(text)) ||
    // An entry with a reference that failed has no origins.
    errors.some(({ code, message }) => code === 'aws-identity' || NAMES_AWS_STORE.test(message));
  return { workspace, usesAws, files: desired && { secretFields: origins.length, errors } };
}

import { resolve } from 'node:path';
import { type Diagnostic, hasErrors } from '../model/diagnostic.js';
import { toDiagnostic } from '../model/errors.js';
import { DRY_RUN, requireKnownOptions } from '../reconcile/fleet/known-options.js';

/** Turns other tools' files into one provisioning file that holds no secret. */
export async function convert(options: {
  paths: readonly string[];
  cwd?: string | undefined;
}): Promise<{ yaml: string; diagnostics: Diagnostic[] }> {
  try {
    requireKnownOptions({ env: {}, ...options }, DRY_RUN);
  } catch (cause) {
    return { yaml: '', diagnostics: [toDiagnostic(cause)] };
  }
  const { convertFiles } = await import('../load/convert/index.js');
  const { yaml, diagnostics } = await convertFiles(resolve(options.cwd ?? '.'), options.paths);
  // A file that lacks some of the input would pass for one from which those sources were removed.
  return { yaml: hasErrors(diagnostics) ? '' : yaml, diagnostics };
}

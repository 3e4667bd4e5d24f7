import { resolve } from 'node:path';
import type { Diagnostic } from '../../model/diagnostic.js';

/** Turns other tools' files into one provisioning file that holds no secret. */
export async function convert(options: {
  paths: readonly string[];
  cwd?: string | undefined;
}): Promise<{ yaml: string; diagnostics: Diagnostic[] }> {
  const { convertFiles } = await import('../../load/convert/index.js');
  return convertFiles(resolve(options.cwd ?? '.'), options.paths);
}

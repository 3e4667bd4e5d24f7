import { relative, resolve } from 'node:path';
import type { Config } from '../model/declared.js';
import { type Diagnostic, error, hasErrors, tidyDiagnostics } from '../model/diagnostic.js';
import { readConfig } from './config-values.js';
import { CONFIG_NAMES, exists } from './find.js';
import { Pacer } from './pacer.js';
import { readDocuments } from './read-file.js';
import { orderProblems } from './rollout-order.js';

/** Reads the file at `path`, or else the optional grafsync.yaml in `folder`. With any error there is no `config`. */
export async function loadConfig(
  cwd: string,
  path?: string,
  folder = cwd,
): Promise<{ config?: Config; diagnostics: Diagnostic[] }> {
  const [name, rival] =
    path === undefined
      ? CONFIG_NAMES.map((file) => relative(cwd, resolve(folder, file))).filter((file) => exists(resolve(cwd, file)))
      : [path];
  if (name === undefined) return { diagnostics: [] };
  if (rival !== undefined) {
    const message = `Both ${name} and ${rival} exist. Remove one, or choose with --config.`;
    return { diagnostics: [error('ambiguous-config', message, { file: rival })] };
  }
  const absolute = resolve(cwd, name);
  const diagnostics: Diagnostic[] = [];
  const parsed = await new Pacer().run(readDocuments(cwd, absolute, diagnostics));
  const settings = parsed && readConfig(parsed);
  if (!settings || hasErrors(diagnostics)) return { diagnostics: tidyDiagnostics(diagnostics) };
  const config = { ...settings, path: absolute };
  const problems = orderProblems(config);
  return {
    config: problems.length > 0 ? undefined : config,
    diagnostics: tidyDiagnostics([...diagnostics, ...problems]),
  };
}

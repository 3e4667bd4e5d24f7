import { dirname, resolve } from 'node:path';
import { exists, findFiles } from '../../load/find.js';
import type { Config } from '../../model/declared.js';
import { count, type Diagnostic, error, notice } from '../../model/diagnostic.js';

const DEFAULT_SOURCES = 'datasources';
const NO_SOURCES =
  'There is no datasources/ folder. Run "grafsync init", name a path, or set sources in grafsync.yaml.';

export interface SourcePaths {
  paths: readonly string[];
  /** The folder that they are relative to. */
  base: string;
  diagnostics: Diagnostic[];
}

/** Says which files a workspace reads: those of grafsync.yaml, or those that the command line gives. */
export async function sourcePathsFor(
  cwd: string,
  config: Config | undefined,
  given: readonly string[],
): Promise<(workspace: string) => SourcePaths> {
  const base = config ? dirname(config.path) : cwd;
  const extras = new Map(
    Object.entries(config?.values.workspaces ?? {}).map(([name, { sources = [] }]) => [name, sources]),
  );
  const hasDefault = exists(resolve(base, DEFAULT_SOURCES));
  const common = config?.values.sources ?? (hasDefault ? [DEFAULT_SOURCES] : []);
  const configured = (name: string) => [...common, ...(extras.get(name) ?? [])];
  if (given.length === 0) {
    const lacksDefault = !config?.values.sources && !hasDefault;
    return (name) => {
      const paths = configured(name);
      return {
        paths,
        base,
        diagnostics: lacksDefault && paths.length === 0 ? [error('path-not-found', NO_SOURCES)] : [],
      };
    };
  }
  if ([...extras.values()].every(({ length }) => length === 0))
    return () => ({ paths: given, base: cwd, diagnostics: [] });

  // Naming a file must not carry it to a workspace for which grafsync.yaml does not mean it.
  const { found, diagnostics } = await findFiles(cwd, given, { exclude: config ? [config.path] : [] });
  const meantFor = new Map<string, Set<string>>();
  for (const name of extras.keys()) {
    meantFor.set(
      name,
      new Set((await findFiles(cwd, configured(name), { base })).found.map(({ realPath }) => realPath)),
    );
  }
  const configuredFiles = new Set([...meantFor.values()].flatMap((files) => [...files]));
  return (name) => {
    const own = found.filter(({ realPath }) => meantFor.get(name)?.has(realPath) || !configuredFiles.has(realPath));
    const skipped = found.length - own.length;
    const message = `Skipped ${count(skipped, 'file')} that grafsync.yaml gives only to other workspaces than ${name}.`;
    return {
      paths: own.map(({ path }) => path),
      base: cwd,
      diagnostics: skipped > 0 ? [...diagnostics, notice('other-workspace', message)] : diagnostics,
    };
  };
}

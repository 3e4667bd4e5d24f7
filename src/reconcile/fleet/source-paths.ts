import { dirname, resolve } from 'node:path';
import { exists, findFiles } from '../../load/find.js';
import type { Config } from '../../model/declared.js';
import { count, type Diagnostic, error, notice } from '../../model/diagnostic.js';
import { GrafsyncError } from '../../model/errors.js';

export const DEFAULT_SOURCES = 'datasources';
const NO_SOURCES =
  'There is no datasources/ folder. Run "grafsync init", name a path, or set sources in grafsync.yaml.';

export interface SourcePaths {
  paths: readonly string[];
  /** The folder that they are relative to. */
  base: string;
  diagnostics: Diagnostic[];
}

/** Which files grafsync.yaml gives to each workspace. */
export class ConfiguredSources {
  /** The folder that the paths are relative to. */
  readonly base: string;
  /** Those of every workspace. */
  readonly common: readonly string[];
  /** No `sources` says which are common, and the folder that they default to is not there. */
  readonly lacksDefault: boolean;
  /** By workspace, its own. */
  readonly extras: ReadonlyMap<string, readonly string[]>;

  constructor(cwd: string, config: Config | undefined) {
    this.base = config ? dirname(config.path) : cwd;
    const { sources, workspaces = {} } = config?.values ?? {};
    this.lacksDefault = !sources && !exists(resolve(this.base, DEFAULT_SOURCES));
    this.common = sources ?? (this.lacksDefault ? [] : [DEFAULT_SOURCES]);
    this.extras = new Map(Object.entries(workspaces).map(([name, workspace]) => [name, workspace.sources ?? []]));
  }

  of(workspace: string): SourcePaths {
    const paths = [...this.common, ...(this.extras.get(workspace) ?? [])];
    const diagnostics = this.lacksDefault && paths.length === 0 ? [error('path-not-found', NO_SOURCES)] : [];
    return { paths, base: this.base, diagnostics };
  }
}

export function refuseWorkspaceAsPath(cwd: string, given: readonly string[], { extras }: ConfiguredSources): void {
  const name = given.find((path) => extras.has(path) && !exists(resolve(cwd, path)));
  if (name === undefined) return;
  throw new GrafsyncError(
    'path-not-found',
    `There is no file or folder ${name}. For that workspace, write --workspace ${name}.`,
  );
}

/** Shares out the paths of the command line among the workspaces. */
export async function givenPathsFor(
  cwd: string,
  given: readonly string[],
  configured: ConfiguredSources,
  exclude: readonly string[],
): Promise<(workspace: string) => SourcePaths> {
  const { extras, base } = configured;
  if ([...extras.values()].every(({ length }) => length === 0))
    return () => ({ paths: given, base: cwd, diagnostics: [] });

  // Naming a file must not carry it to a workspace for which grafsync.yaml does not mean it.
  const { found, diagnostics } = await findFiles(cwd, given, { exclude });
  const meantFor = new Map<string, Set<string>>();
  for (const name of extras.keys()) {
    meantFor.set(
      name,
      new Set((await findFiles(cwd, configured.of(name).paths, { base })).found.map(({ realPath }) => realPath)),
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

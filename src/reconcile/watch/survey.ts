import { createHash } from 'node:crypto';
import { statSync } from 'node:fs';
import { relative } from 'node:path';
import { loadConfig } from '../../load/config.js';
import { findFiles } from '../../load/find.js';
import type { Config } from '../../model/declared.js';
import { type Diagnostic, hasErrors } from '../../model/diagnostic.js';
import { toDiagnostic } from '../../model/errors.js';
import { remembered } from '../../model/memo.js';
import { configFolder } from '../fleet/config-above.js';
import { configuredWorkspaces, selectWorkspaces } from '../fleet/selection.js';
import { ConfiguredSources } from '../fleet/source-paths.js';
import type { Checkout } from './git-follower.js';
import type { WatchOptions } from './options.js';

/** What the files are like, found without parsing the data sources. */
export interface Survey {
  cwd: string;
  config: Config | undefined;
  /** Of grafsync.yaml and the selection. With an error there are no stamps. */
  diagnostics: Diagnostic[];
  /** By selected workspace, a text that changes when its files do. */
  stamps: ReadonlyMap<string, string>;
  /** The source files of zero bytes. Not looked for in a commit. */
  emptyFiles?: readonly string[];
}

export function digestOf(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('base64');
}

export async function surveyFiles(cwd: string, options: WatchOptions, tree?: Checkout['tree']): Promise<Survey> {
  const { config, diagnostics } = await loadConfig(cwd, options.config, configFolder({ ...options, cwd }, true).folder);
  if (hasErrors(diagnostics)) return { cwd, config, diagnostics, stamps: new Map() };
  try {
    return { cwd, config, diagnostics, ...(await stampWorkspaces(cwd, config, options, tree)) };
  } catch (cause) {
    return { cwd, config, diagnostics: [...diagnostics, toDiagnostic(cause)], stamps: new Map() };
  }
}

async function stampWorkspaces(
  cwd: string,
  config: Config | undefined,
  options: WatchOptions,
  tree?: Checkout['tree'],
) {
  const sources = new ConfiguredSources(cwd, config);
  const unclaimed = new Map(tree);
  const emptyFiles = new Set<string>();
  const stampFile = (path: string, realPath: string) => {
    const stats = statSync(realPath, { bigint: true, throwIfNoEntry: false });
    if (stats?.size === 0n && !tree) emptyFiles.add(relative(cwd, path));
    return `${stats?.ino} ${stats?.size} ${stats?.mtimeNs} ${stats?.ctimeNs}`;
  };
  const stampPaths = async (paths: readonly string[]) => {
    const { found, diagnostics } = await findFiles(cwd, paths, {
      base: sources.base,
      exclude: config ? [config.path] : [],
    });
    for (const { realPath } of found) unclaimed.delete(realPath);
    const files = found.map(({ path, realPath }) => [
      relative(cwd, path),
      tree?.get(realPath) ?? stampFile(path, realPath),
    ]);
    return digestOf([files, diagnostics]);
  };

  const all = configuredWorkspaces(config).map((spec) => ({ name: spec.name, spec }));
  const byPaths = new Map<string, Promise<string>>();
  const own = new Map<string, string[]>();
  for (const { name } of all) {
    const groups = [sources.common, sources.extras.get(name) ?? []];
    own.set(
      name,
      await Promise.all(groups.map((paths) => remembered(byPaths, JSON.stringify(paths), () => stampPaths(paths)))),
    );
  }
  // A reference may lead to any other file of a commit, such as a certificate.
  const common = digestOf([config?.values, [...unclaimed].map(([path, stamp]) => [relative(cwd, path), stamp])]);
  const stamps = new Map(selectWorkspaces(all, options).map(({ name }) => [name, digestOf([common, own.get(name)])]));
  return { stamps, emptyFiles: [...emptyFiles].sort() };
}

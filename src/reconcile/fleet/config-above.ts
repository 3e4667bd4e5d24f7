// A run in a subfolder takes the grafsync.yaml above it, as git and npm do.
import { statSync } from 'node:fs';
import { platform } from 'node:os';
import { dirname, join, relative, resolve } from 'node:path';
import { CONFIG_NAMES, exists } from '../../load/find.js';
import { type Diagnostic, warning } from '../../model/diagnostic.js';
import type { SourceOptions } from './options.js';
import { DEFAULT_SOURCES } from './source-paths.js';

/** The folder whose grafsync.yaml counts. A run that has all it needs where it stands is not sent to other workspaces. */
export function configFolder(
  options: SourceOptions,
  readsSources: boolean,
): { folder: string; warnings: Diagnostic[] } {
  const cwd = resolve(options.cwd ?? '.');
  const above = options.config !== undefined || exists(join(cwd, DEFAULT_SOURCES)) ? cwd : nearestWithConfig(cwd);
  const hasAddress = Boolean(options.url ?? options.amgWorkspace ?? options.env.GRAFANA_URL);
  const hasPaths = Boolean(options.paths?.length);
  const standsAlone = hasAddress && (!readsSources || hasPaths || options.datasources !== undefined);
  if (above === cwd || !standsAlone) return { folder: above, warnings: [] };

  const path = configAbove(cwd);
  const message = `${path} is not used, nor its owner and vars, since this run has its own address and paths. To use it, pass --config ${path}.`;
  return { folder: cwd, warnings: hasPaths ? [warning('config-not-used', message)] : [] };
}

/** The path from `cwd` to the nearest grafsync.yaml above it, if there is one. */
export function configAbove(cwd: string): string | undefined {
  const folder = nearestWithConfig(cwd);
  const name = CONFIG_NAMES.find((known) => exists(join(folder, known)));
  return folder === cwd || name === undefined ? undefined : relative(cwd, join(folder, name));
}

function nearestWithConfig(cwd: string): string {
  for (let folder = cwd; ; folder = dirname(folder)) {
    if (CONFIG_NAMES.some((name) => exists(join(folder, name)))) return folder;
    // In a folder of somebody else's, such as /tmp, anyone could leave a file that asks for our token.
    if (exists(join(folder, '.git')) || folder === dirname(folder) || !isAsTrusted(cwd, dirname(folder))) return cwd;
  }
}

const WRITABLE_BY_ALL = 0o002;

function isAsTrusted(cwd: string, above: string): boolean {
  const [own, other] = [cwd, above].map((path) => statSync(path, { throwIfNoEntry: false }));
  return other !== undefined && other.uid === own?.uid && (platform() === 'win32' || !(other.mode & WRITABLE_BY_ALL));
}

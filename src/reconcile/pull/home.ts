// A new file among the sources must reach no other workspace, and take no other file's name or variable.
import { existsSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, parse, resolve } from 'node:path';
import { Variables } from '../../load/convert/variables.js';
import { decode } from '../../load/decode.js';
import type { Snapshot } from '../../load/edit/snapshot.js';
import type { Declarations } from '../fleet/declarations.js';
import type { Fleet } from '../fleet/fleet.js';
import { type ConfiguredSources, DEFAULT_SOURCES } from '../fleet/source-paths.js';
import type { Loaded } from '../fleet/workspace-files.js';
import type { Workspace } from '../fleet/workspace.js';

interface Folder {
  path: string;
  /** Another workspace may read it, so a new entry must name its own. */
  isShared: boolean;
  /** The names that are taken there, for `uniqueStem`. */
  stems: Set<string>;
}

/** The files of the other workspaces. Their references stay unexpanded, which needs no variable or credential. */
export type Others = ReadonlyMap<Workspace, Loaded>;

/** From the first part of a path that has a wildcard. */
const GLOB_TAIL = /[^/]*[*?[{(].*/s;

export async function readOthers(workspace: Workspace, fleet: Fleet, declarations: Declarations): Promise<Others> {
  const others = new Map<Workspace, Loaded>();
  for (const other of fleet.configured)
    if (other !== workspace) others.set(other, await declarations.unexpanded(other));
  return others;
}

/** The first folder of the workspace's own sources, else of the common ones. It need not be there yet. */
export function findFolder(workspace: Workspace, configured: ConfiguredSources, others: Others): Folder | undefined {
  const { base, common, extras, lacksDefault } = configured;
  const listed = [...(extras.get(workspace.name) ?? []), ...common];
  const first = listed.length === 0 && lacksDefault ? DEFAULT_SOURCES : listed.find((given) => isFolder(base, given));
  if (first === undefined) return undefined;
  const path = resolve(base, first);
  const names = existsSync(path) ? readdirSync(path) : [];
  return {
    path,
    isShared: mayBeRead(realPathOf(path), configured, others),
    stems: new Set(names.map((name) => parse(name).name.toLowerCase())),
  };
}

/** Gives no name that a file of any workspace refers to, once `snapshot` has them all. */
export function variablesBeside(snapshot: Snapshot, ending: readonly string[]): Variables {
  const variables = new Variables(ending);
  for (const bytes of snapshot.all()) variables.reserveNamesIn(decode(bytes).text);
  return variables;
}

function isFolder(base: string, given: string): boolean {
  const path = resolve(base, given);
  return existsSync(path) ? statSync(path).isDirectory() : !GLOB_TAIL.test(given) && !/\.(ya?ml|json)$/i.test(given);
}

/** In doubt it is, since a needless `workspaces` does no harm. */
function mayBeRead(folder: string, configured: ConfiguredSources, others: Others): boolean {
  return [...others].some(
    ([{ name }, { files }]) =>
      mayList(name, folder, configured) ||
      // A link further down shows only in the files that it leads to.
      files.some(({ path }) => isWithin(folder, realPathOf(path))),
  );
}

/** Whether the sources of a workspace may take in what is written to `folder`. */
export function mayList(workspace: string, folder: string, configured: ConfiguredSources): boolean {
  const { base, lacksDefault } = configured;
  const rootOf = (given: string) =>
    realPathOf(resolve(base, existsSync(resolve(base, given)) ? given : given.replace(GLOB_TAIL, '')));
  // The default folder is everyone's as soon as a new file makes it.
  const paths = [...configured.of(workspace).paths, ...(lacksDefault ? [DEFAULT_SOURCES] : [])];
  return paths.some((given) => isWithin(rootOf(given), realPathOf(folder)));
}

function isWithin(folder: string, path: string): boolean {
  return join(path, '/').startsWith(join(folder, '/'));
}

/** With links resolved as far as the path exists. */
function realPathOf(path: string): string {
  if (existsSync(path)) return realpathSync.native(path);
  return dirname(path) === path ? path : join(realPathOf(dirname(path)), basename(path));
}

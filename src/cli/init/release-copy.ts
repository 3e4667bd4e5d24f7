import { chmod, lstat, readFile, realpath, rm } from 'node:fs/promises';
import { join, posix } from 'node:path';
import { fileURLToPath } from 'node:url';
import { exists } from '../../load/find.js';
import { writeNewFiles } from '../../load/new-files.js';
import { describeFileProblem, GrafsyncError } from '../../model/errors.js';
import { listAt, parseJson, textAt } from '../../model/json.js';

export const COPY_FOLDER = '.grafsync';
export const LAUNCHER = 'grafsync.cjs';

const LISTING = 'release.json';
/** No part starts with a dot, so none leads out of the folder. */
const LISTED_PATH = /^\w[\w.-]*(\/\w[\w.-]*)*$/;
/** The bundle is in cli/, both in the package's dist/ and in a copy. */
const RUNNING_FOLDER = fileURLToPath(new URL('..', import.meta.url));

export interface Release {
  version: string;
  /** Contents by path under .grafsync. */
  files: Map<string, string>;
}

/** All of it is read before anything is written, since it may be the very copy that is refreshed. */
export async function readRunningRelease(part: 'whole' | 'schemas'): Promise<Release> {
  const { version, paths } = await readListing(RUNNING_FOLDER);
  const wanted = part === 'whole' ? [...paths, LISTING] : paths.filter((path) => path.startsWith('schemas/'));
  const files = new Map<string, string>();
  for (const path of wanted) {
    const text = await readFile(join(RUNNING_FOLDER, path), 'utf8').catch(() => Promise.reject(incomplete(path)));
    files.set(path, text.replaceAll('\r\n', '\n'));
  }
  if (paths.length === 0) throw incomplete(LISTING);
  return { version, files: part === 'whole' ? new Map([...files, ...gitFiles(wanted)]) : files };
}

/** True for what is left of a damaged one too. */
export function hasCopy(cwd: string): boolean {
  return [LISTING, LAUNCHER, 'action.yml', 'cli'].some((name) => exists(join(cwd, COPY_FOLDER, name)));
}

export async function isRunningFrom(cwd: string): Promise<boolean> {
  return (await realpath(join(cwd, COPY_FOLDER)).catch(() => '')) === (await realpath(RUNNING_FOLDER));
}

/** Writes what differs, and removes what only an earlier copy listed. Tells whether anything changed. */
export async function writeRelease(cwd: string, { files }: Release): Promise<boolean> {
  const folder = join(cwd, COPY_FOLDER);
  const isWhole = files.has(LISTING);
  const stale = isWhole ? (await readListing(folder)).paths.filter((path) => !files.has(path)) : [];
  await requireRealFolders(cwd, [...files.keys(), ...stale]);

  const differing = new Map<string, string>();
  for (const [path, text] of files) {
    const present = await readFile(join(folder, path), 'utf8').catch(() => undefined);
    if (present !== text) differing.set(`${COPY_FOLDER}/${path}`, text);
  }
  // First, while the old listing is there to finish from if the run is cut short.
  for (const path of stale) {
    await rm(join(folder, path), { force: true }).catch((cause: unknown) => {
      const file = `${COPY_FOLDER}/${path}`;
      throw new GrafsyncError('unwritable-file', `Cannot remove this file: ${describeFileProblem(cause)}.`, { file });
    });
  }
  await writeNewFiles(cwd, differing, true);
  if (differing.has(`${COPY_FOLDER}/${LAUNCHER}`)) await chmod(join(folder, LAUNCHER), 0o755);
  return differing.size + stale.length > 0;
}

async function readListing(folder: string): Promise<{ version: string; paths: string[] }> {
  const listing = parseJson(await readFile(join(folder, LISTING), 'utf8').catch(() => ''));
  return {
    version: textAt(listing, 'version'),
    paths: listAt(listing, 'files').flatMap((path) =>
      typeof path === 'string' && LISTED_PATH.test(path) ? [path] : [],
    ),
  };
}

function gitFiles(paths: readonly string[]): [string, string][] {
  const own = ['.gitattributes', '.gitignore', ...paths];
  // By name, so that what a user keeps here stays ignored.
  const kept = [...foldersOf(own), ...own].map((path) => `!/${path}\n`).join('');
  return [
    ['.gitignore', `# Jobs need all of these, whatever the repository ignores.\n${kept}`],
    ['.gitattributes', '# Generated files, to be checked out byte for byte.\n* -text -filter linguist-generated\n'],
  ];
}

function foldersOf(paths: readonly string[]): Set<string> {
  const parents = (path: string): string[] =>
    path.includes('/') ? [...parents(posix.dirname(path)), posix.dirname(path)] : [];
  return new Set(paths.flatMap(parents));
}

/** Through a link, files elsewhere would be overwritten or removed. */
async function requireRealFolders(cwd: string, paths: readonly string[]): Promise<void> {
  for (const file of foldersOf(paths.map((path) => `${COPY_FOLDER}/${path}`))) {
    if ((await lstat(join(cwd, file)).catch(() => undefined))?.isDirectory() !== false) continue;
    throw new GrafsyncError('unwritable-file', 'This must be a folder, not a file or a link. Move it away.', { file });
  }
}

function incomplete(path: string): GrafsyncError {
  const advice = 'Restore it from git, or run "init --upgrade" from an installed grafsync.';
  return new GrafsyncError('unreadable-file', `This copy of grafsync lacks ${path}. ${advice}`);
}

import { lstat, mkdir, readdir, rm, writeFile } from 'node:fs/promises';
import { basename, dirname, resolve } from 'node:path';
import { count } from '../model/diagnostic.js';
import { describeFileProblem, GrafsyncError } from '../model/errors.js';
import { remembered } from '../model/memo.js';

const NAMES_SHOWN = 3;

export async function requireNewFiles(cwd: string, files: readonly string[]): Promise<void> {
  const taken = await findTaken(cwd, files);
  if (taken.length === 0) return;
  const names = `${taken.slice(0, NAMES_SHOWN).join(', ')}${taken.length > NAMES_SHOWN ? ', …' : ''}`;
  throw new GrafsyncError(
    'file-exists',
    `Nothing was written: ${count(taken.length, 'file')} would be overwritten (${names}). Move them, or pass --force.`,
  );
}

/** Writes all of `files` (path to content) or, if any is there already and `force` is not set, none. */
export async function writeNewFiles(cwd: string, files: ReadonlyMap<string, string>, force: boolean): Promise<void> {
  if (!force) await requireNewFiles(cwd, [...files.keys()]);
  for (const [file, content] of files) {
    const path = resolve(cwd, file);
    try {
      await mkdir(dirname(path), { recursive: true });
      // Writing through a symbolic link would overwrite some other file.
      if (force && (await lstat(path).catch(() => undefined))?.isSymbolicLink()) await rm(path);
      await writeFile(path, content, { flag: force ? 'w' : 'wx' });
    } catch (cause) {
      throw new GrafsyncError('unwritable-file', `Cannot write this file: ${describeFileProblem(cause)}.`, { file });
    }
  }
}

/** Case is ignored, because the folder may be checked out where it is. */
async function findTaken(cwd: string, files: readonly string[]): Promise<string[]> {
  const folders = new Map<string, Promise<Set<string>>>();
  const namesIn = async (folder: string) =>
    new Set((await readdir(folder).catch(() => [])).map((name) => name.toLowerCase()));
  const taken: string[] = [];
  for (const file of files) {
    const folder = dirname(resolve(cwd, file));
    if ((await remembered(folders, folder, () => namesIn(folder))).has(basename(file).toLowerCase())) taken.push(file);
  }
  return taken;
}

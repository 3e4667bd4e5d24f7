import { randomBytes } from 'node:crypto';
import {
  accessSync,
  closeSync,
  constants,
  fchmodSync,
  fchownSync,
  fstatSync,
  fsyncSync,
  openSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { listed } from '../../model/diagnostic.js';
import { describeFileProblem, GrafsyncError, systemCode } from '../../model/errors.js';
import { exists } from '../find.js';

export interface Replacement {
  path: string;
  /** As it is shown. */
  file: string;
  /** As it was read. Undefined for a new file. */
  before: Buffer | undefined;
  after: Buffer;
}

/**
 * Writes every file beside its place, and only then renames them all, so each is at all times whole: old or new.
 * It is synchronous, which leaves the least time for another program to save one between the check and the rename.
 */
export function saveFiles(replacements: readonly Replacement[]): void {
  const staged: (Replacement & { target: string; temporary: string })[] = [];
  const saved: string[] = [];
  let file = '';
  try {
    for (const replacement of replacements) {
      ({ file } = replacement);
      requireUnchanged(replacement);
      const target = replacement.before ? realpathSync.native(replacement.path) : replacement.path;
      // Hidden, and without a source file's ending: the loader passes over one that a killed run leaves.
      const temporary = join(dirname(target), `.grafsync-${randomBytes(6).toString('hex')}.tmp`);
      staged.push({ ...replacement, target, temporary });
      writeLike(replacement.before && target, temporary, replacement.after);
    }
    staged.forEach(requireUnchanged);
    for (const one of staged) {
      ({ file } = one);
      renameSync(one.temporary, one.target);
      saved.push(file);
    }
  } catch (cause) {
    for (const { temporary } of staged) if (exists(temporary)) rmSync(temporary);
    if (cause instanceof GrafsyncError) throw cause;
    const outcome = saved.length > 0 ? `Saved so far: ${listed(saved, 10)}.` : 'Nothing was saved.';
    throw new GrafsyncError('unwritable-file', `Cannot write this file: ${describeFileProblem(cause)}. ${outcome}`, {
      file,
    });
  }
}

function requireUnchanged({ path, file, before }: Replacement): void {
  if (before ? exists(path) && readFileSync(path).equals(before) : !exists(path)) return;
  throw new GrafsyncError('file-changed', 'This file changed meanwhile, so nothing was saved. Run it again.', { file });
}

function writeLike(original: string | undefined, path: string, content: Buffer): void {
  // A rename would pass over the protection of a read-only file.
  if (original) accessSync(original, constants.W_OK);
  const stats = original ? statSync(original) : undefined;
  const descriptor = openSync(path, 'wx', stats ? 0o600 : 0o666);
  try {
    writeFileSync(descriptor, content);
    if (stats) {
      keepOwner(descriptor, stats);
      fchmodSync(descriptor, stats.mode & 0o7777);
    }
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** Only root may give a file away. */
function keepOwner(descriptor: number, { uid, gid }: { uid: number; gid: number }): void {
  const own = fstatSync(descriptor);
  try {
    if (own.uid !== uid || own.gid !== gid) fchownSync(descriptor, uid, gid);
  } catch (cause) {
    if (systemCode(cause) !== 'EPERM') throw cause;
  }
}

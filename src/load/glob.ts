import { readdirSync, realpathSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { type FileSystemAdapter, globSync } from 'tinyglobby';
import { systemCode } from '../model/errors.js';
import { compareText } from '../model/json.js';

/**
 * The absolute paths of the files and folders that match. On its own, tinyglobby passes over an unreadable folder
 * or a broken link in silence, so it reads folders through us.
 */
export function expandGlob(base: string, pattern: string, report: (path: string, cause: unknown) => void): string[] {
  let atRoot = true;
  const readFolder = (given: string) => {
    const folder = resolve(given);
    try {
      return readdirSync(folder, { withFileTypes: true }).map((entry) =>
        entry.isSymbolicLink() ? followLink(folder, entry.name) : entry,
      );
    } catch (cause) {
      // Without its first folder the glob simply matches nothing.
      if (!atRoot || systemCode(cause) !== 'ENOENT') report(folder, cause);
      return [];
    } finally {
      atRoot = false;
    }
  };
  const matches = globSync(pattern, {
    cwd: base,
    absolute: true,
    onlyFiles: false,
    expandDirectories: false,
    ignore: pattern.includes('node_modules') ? [] : ['**/node_modules/**'],
    fs: { readdirSync: readFolder as unknown as FileSystemAdapter['readdirSync'] },
  });
  return matches.map((path) => resolve(path)).sort(compareText);
}

/** A broken link passes for a folder: it is then reported if the glob matches it or looks inside it. */
function followLink(folder: string, name: string) {
  let kind: 'file' | 'folder' | 'loop' = 'folder';
  try {
    const target = realpathSync.native(join(folder, name));
    if (!statSync(target).isDirectory()) kind = 'file';
    else if (passesThrough(folder, target)) kind = 'loop';
  } catch {
    // Broken.
  }
  return { name, isFile: () => kind === 'file', isDirectory: () => kind === 'folder', isSymbolicLink: () => false };
}

function passesThrough(path: string, realFolder: string): boolean {
  return (
    realpathSync.native(path) === realFolder || (dirname(path) !== path && passesThrough(dirname(path), realFolder))
  );
}

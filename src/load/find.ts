import { lstatSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { type Diagnostic, error, warning } from '../model/diagnostic.js';
import { compareText } from '../model/json.js';
import { displayPath, unreadable } from './read-file.js';
import { isSubmodule } from './submodules.js';

export interface FindOptions {
  /** The folder that the paths are relative to. The default is the working directory. */
  base?: string;
  /** Absolute paths of files to skip in folders and globs. */
  exclude?: readonly string[];
  /** Paths to take from folders and globs besides YAML and JSON. */
  also?: RegExp;
}

export interface FoundFile {
  path: string;
  /** With links resolved: the identity of the file. */
  realPath: string;
}

export const CONFIG_NAMES = ['grafsync.yaml', 'grafsync.yml'] as const;

/** The files that `paths` name, sorted. Whatever may hide a file is an error, because prune acts on absence. */
export async function findFiles(
  cwd: string,
  paths: readonly string[],
  { base = cwd, exclude = [], also }: FindOptions = {},
): Promise<{ found: FoundFile[]; diagnostics: Diagnostic[] }> {
  const finder = new Finder(cwd, exclude, also);
  for (const path of paths) await finder.add(resolve(cwd, base), path);
  const found = [...finder.files].map(([realPath, path]) => ({ path, realPath }));
  return { found: found.sort((a, b) => compareText(a.path, b.path)), diagnostics: finder.diagnostics };
}

/** True for a broken link too. */
export function exists(path: string): boolean {
  return attempt(() => lstatSync(path)) !== undefined;
}

function attempt<Result>(action: () => Result): Result | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

class Finder {
  /** Paths by real path. */
  readonly files = new Map<string, string>();
  readonly diagnostics: Diagnostic[] = [];
  readonly #cwd: string;
  readonly #excluded: Set<string>;
  readonly #also: RegExp | undefined;
  readonly #walked = new Set<string>();

  constructor(cwd: string, exclude: readonly string[], also?: RegExp) {
    this.#also = also;
    this.#cwd = cwd;
    this.#excluded = new Set(exclude.map((path) => attempt(() => realpathSync.native(path)) ?? path));
  }

  async add(base: string, given: string): Promise<void> {
    const path = resolve(base, given);
    if (given === '') {
      // An unset shell variable must not stand for the whole working directory.
      this.diagnostics.push(error('path-not-found', 'A path is empty. Name a file, a folder or a glob.'));
    } else if (!/[*?[{(]/.test(given) || exists(path)) {
      this.#visit(path, true);
    } else {
      await this.#addGlob(base, given);
    }
  }

  async #addGlob(base: string, pattern: string): Promise<void> {
    const { expandGlob } = await import('./glob.js');
    const known = this.diagnostics.length;
    const matches = expandGlob(base, pattern, (path, cause) => this.#report(path, cause));
    const useful = matches.filter((path) => this.#visit(path, false));
    if (useful.length > 0 || this.diagnostics.length > known) return;
    const file = displayPath(this.#cwd, resolve(base, pattern));
    const message = `${file} matches no folder and no .yaml, .yml or .json file. Correct the glob or remove it.`;
    this.diagnostics.push(error('glob-no-match', message, { file }));
  }

  /** Whether `path` is a folder or a source file. A file that the user `named` counts whatever it is called. */
  #visit(path: string, named: boolean): boolean {
    try {
      const realPath = realpathSync.native(path);
      if (statSync(realPath).isDirectory()) this.#walk(path, realPath);
      else if (named || this.#isSource(path, realPath)) this.#keep(path, realPath);
      else return false;
      return true;
    } catch (cause) {
      this.#report(path, cause);
      return false;
    }
  }

  #walk(folder: string, realFolder: string): void {
    if (this.#walked.has(realFolder)) return;
    this.#walked.add(realFolder);
    const entries = readdirSync(folder, { withFileTypes: true }).sort((a, b) => compareText(a.name, b.name));
    if (entries.length === 0 && isSubmodule(realFolder)) {
      const message = 'This git submodule is not checked out. Check it out; nothing is deleted until then.';
      this.diagnostics.push(warning('unread-declarations', message, { file: displayPath(this.#cwd, folder) }));
    }
    for (const entry of entries) {
      if (entry.name.startsWith('.') || entry.name === 'node_modules') continue;
      const [path, realPath] = [join(folder, entry.name), join(realFolder, entry.name)];
      if (!entry.isFile()) this.#visit(path, false);
      else if (this.#isSource(path, realPath)) this.#keep(path, realPath);
    }
  }

  #isSource(path: string, realPath: string): boolean {
    return (
      (/\.(ya?ml|json)$/i.test(path) || this.#also?.test(path) === true) &&
      !CONFIG_NAMES.some((name) => name === basename(path)) &&
      !this.#excluded.has(realPath)
    );
  }

  #keep(path: string, realPath: string): void {
    if (path === realPath || !this.files.has(realPath)) this.files.set(realPath, path);
  }

  #report(path: string, cause: unknown): void {
    const file = displayPath(this.#cwd, path);
    const isBrokenLink = attempt(() => lstatSync(path).isSymbolicLink()) && !attempt(() => statSync(path));
    this.diagnostics.push(
      isBrokenLink
        ? error('broken-link', `${file} is a symbolic link that leads nowhere. Mend it or remove it.`, { file })
        : unreadable(file, cause),
    );
  }
}

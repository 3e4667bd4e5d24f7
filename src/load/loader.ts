import { resolve, sep } from 'node:path';
import { type Diagnostic, error, tidyDiagnostics } from '../model/diagnostic.js';
import { remembered } from '../model/memo.js';
import { findFiles, type FindOptions } from './find.js';
import { readEntriesInMemory } from './in-memory.js';
import { Pacer } from './pacer.js';
import type { readBytes } from './read-file.js';
import { type LoadedFile, readSourceFile } from './source-file.js';
import type { WrittenFile } from './variants/template.js';

const SAVED_PLAN_ADVICE = 'This is a saved plan, not a data source file. Apply it with "grafsync apply --plan FILE".';

/** Stands between a Loader and the disk, so that edits can be loaded before they are saved. */
export interface FileView {
  read: typeof readBytes;
  /** Absolute paths of files that are not on the disk yet. */
  added: readonly string[];
}

/** Reads data source files. Each is parsed once, however many calls name it, so a fleet shares one Loader. */
export class Loader {
  readonly #cwd: string;
  readonly #view: FileView | undefined;
  readonly #pacer = new Pacer();
  readonly #byRealPath = new Map<string, Promise<LoadedFile>>();

  constructor(cwd: string, view?: FileView) {
    this.#view = view;
    this.#cwd = cwd;
  }

  /** Takes files, folders and globs. Bad input gives diagnostics; the entries without errors are still returned. */
  async load(
    paths: readonly string[],
    options?: FindOptions,
  ): Promise<{ files: WrittenFile[]; diagnostics: Diagnostic[] }> {
    const { found, diagnostics } = await findFiles(this.#cwd, paths, options);
    const named = new Set(paths.map((path) => resolve(this.#cwd, options?.base ?? '.', path)));
    for (const path of this.#view?.added ?? []) {
      if ([...named].some((folder) => path.startsWith(folder + sep))) found.push({ path, realPath: path });
    }
    const loaded: LoadedFile[] = [];
    for (const { path, realPath } of found) {
      const one = await remembered(this.#byRealPath, realPath, () =>
        this.#pacer.run(readSourceFile(this.#cwd, path, this.#view?.read)),
      );
      const isMistaken = one.savedPlan && named.has(path);
      loaded.push(isMistaken ? { diagnostics: [error('other-format', SAVED_PLAN_ADVICE, one.savedPlan)] } : one);
    }
    return {
      files: loaded.flatMap(({ file }) => file ?? []),
      diagnostics: tidyDiagnostics(diagnostics.concat(loaded.flatMap((result) => result.diagnostics))),
    };
  }

  /** Takes entries that a program has made. */
  async loadEntries(entries: readonly object[]): Promise<{ files: WrittenFile[]; diagnostics: Diagnostic[] }> {
    const { file, diagnostics } = await this.#pacer.run(readEntriesInMemory(this.#cwd, entries));
    return { files: file ? [file] : [], diagnostics };
  }
}

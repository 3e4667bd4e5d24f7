import type { SourceFile } from '../model/declared.js';
import { type Diagnostic, tidyDiagnostics } from '../model/diagnostic.js';
import { remembered } from '../model/memo.js';
import { findFiles, type FindOptions } from './find.js';
import { Pacer } from './pacer.js';
import { type LoadedFile, readSourceFile } from './source-file.js';

/** Reads data source files. Each is parsed once, however many calls name it, so a fleet shares one Loader. */
export class Loader {
  readonly #cwd: string;
  readonly #pacer = new Pacer();
  readonly #byRealPath = new Map<string, Promise<LoadedFile>>();

  constructor(cwd: string) {
    this.#cwd = cwd;
  }

  /** Takes files, folders and globs. Bad input gives diagnostics; the entries without errors are still returned. */
  async load(
    paths: readonly string[],
    options?: FindOptions,
  ): Promise<{ files: SourceFile[]; diagnostics: Diagnostic[] }> {
    const { found, diagnostics } = await findFiles(this.#cwd, paths, options);
    const loaded: LoadedFile[] = [];
    for (const { path, realPath } of found) {
      loaded.push(await remembered(this.#byRealPath, realPath, () => this.#pacer.run(readSourceFile(this.#cwd, path))));
    }
    return {
      files: loaded.flatMap(({ file }) => file ?? []),
      diagnostics: tidyDiagnostics(diagnostics.concat(loaded.flatMap((result) => result.diagnostics))),
    };
  }
}

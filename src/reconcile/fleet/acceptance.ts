import type { Config, SourceFile } from '../../model/declared.js';
import type { Diagnostic, Position } from '../../model/diagnostic.js';
import { fitsAnyOf } from '../../model/glob.js';
import { groupBy } from '../../model/memo.js';

/** What a team has accepted, with `ignoreWarnings` and `ignoreUnmanaged`. It quiets reports, and lifts no guard. */
export class Acceptance {
  readonly isIgnoredSource: (source: { name: string; uid: string }) => boolean;
  readonly #codes: readonly string[];
  #files: readonly SourceFile[] = [];
  /** By file, where each item starts and the codes that it ignores, in order. */
  #items: Map<string, (Position & { codes: readonly string[] })[]> | undefined;

  constructor(config: Config | undefined) {
    const { ignoreUnmanaged = [], ignoreWarnings = [] } = config?.values ?? {};
    const fits = fitsAnyOf(ignoreUnmanaged);
    this.isIgnoredSource = ({ name, uid }) => fits(name) || fits(uid);
    this.#codes = ignoreWarnings;
  }

  /** An entry's own list covers the warnings on its lines. */
  readEntriesOf(files: readonly SourceFile[]): void {
    this.#files = files.filter(({ entries }) => entries.some(({ values }) => values.ignoreWarnings));
    this.#items = undefined;
  }

  readonly isIgnoredWarning = ({ severity, code, file = '', line = 0, column = 0 }: Diagnostic): boolean => {
    if (severity !== 'warning') return false;
    const item = this.#itemsIn(file).findLast((start) => (start.line - line || start.column - column) <= 0);
    return this.#codes.includes(code) || (item?.codes.includes(code) ?? false);
  };

  #itemsIn(file: string) {
    this.#items ??= groupBy(
      this.#files
        .flatMap(({ entries, deletions }) => [
          ...entries.map((entry) => ({ ...entry.locate(), codes: entry.values.ignoreWarnings ?? [] })),
          ...deletions.map((deletion) => ({ ...deletion.locate(), codes: [] })),
        ])
        .sort((a, b) => a.line - b.line || a.column - b.column),
      (item) => item.file,
    );
    return this.#items.get(file) ?? [];
  }
}

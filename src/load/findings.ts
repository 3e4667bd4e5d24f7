import type { Code } from '../model/codes.js';
import type { NearMiss } from '../model/declared.js';
import type { Diagnostic, Position, Severity } from '../model/diagnostic.js';
import type { Path } from '../model/json.js';

export type PositionOf = (offset: number) => Position;

/** Lines are counted on first use: a clean run never asks for a position. */
export function positionsIn(file: string, text: string): PositionOf {
  let starts: number[] | undefined;
  return (offset) => {
    starts ??= lineStarts(text);
    let low = 0;
    for (let high = starts.length; high - low > 1;) {
      const middle = (low + high) >>> 1;
      if ((starts[middle] ?? 0) <= offset) low = middle;
      else high = middle;
    }
    return { file, line: low + 1, column: offset - (starts[low] ?? 0) + 1 };
  };
}

export function lineStarts(text: string): number[] {
  const starts = [0];
  for (let end = text.indexOf('\n'); end !== -1; end = text.indexOf('\n', end + 1)) starts.push(end + 1);
  return starts;
}

/** Collects the diagnostics of one text, by offset. What an anchor repeats is reported once. */
export class Findings {
  readonly positionOf: PositionOf;
  readonly #diagnostics: Diagnostic[];
  readonly #reported = new Set<string>();
  readonly #nearMisses: NearMiss[] = [];
  /** Counts repeats too, so that a caller can tell whether a step met an error. */
  errorCount = 0;

  constructor(positionOf: PositionOf, diagnostics: Diagnostic[]) {
    this.positionOf = positionOf;
    this.#diagnostics = diagnostics;
  }

  error(code: Code, message: string, offset: number): void {
    this.errorCount++;
    this.#add('error', code, message, offset);
  }

  /** `meant` is the key of the item that an unread one likely stands for. */
  warn(code: Code, message: string, offset: number, meant?: Path): void {
    if (meant) this.#nearMisses.push({ meant, position: this.positionOf(offset) });
    this.#add('warning', code, message, offset);
  }

  notice(code: Code, message: string, offset: number): void {
    this.#add('notice', code, message, offset);
  }

  /** Those since the last call. */
  takeNearMisses(): NearMiss[] {
    return this.#nearMisses.splice(0);
  }

  #add(severity: Severity, code: Code, message: string, offset: number): void {
    const identity = `${offset} ${message}`;
    if (this.#reported.has(identity)) return;
    this.#reported.add(identity);
    this.#diagnostics.push({ severity, code, message, ...this.positionOf(offset) });
  }
}

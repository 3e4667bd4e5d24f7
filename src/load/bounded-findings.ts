import type { Code } from '../model/codes.js';
import type { Diagnostic } from '../model/diagnostic.js';
import type { Path } from '../model/json.js';
import { Findings, type PositionOf } from './findings.js';
import { describeLimit, LIMITS, over } from './limits.js';

/** Findings that end at the limit. They end with an error, since a warning that is left out may guard a delete. */
export class BoundedFindings extends Findings {
  readonly #diagnostics: readonly Diagnostic[];
  readonly #limit: number;

  constructor(positionOf: PositionOf, diagnostics: Diagnostic[]) {
    super(positionOf, diagnostics);
    this.#diagnostics = diagnostics;
    this.#limit = diagnostics.length + LIMITS.messages;
  }

  override error(code: Code, message: string, offset: number): void {
    if (this.#hasRoom(offset)) super.error(code, message, offset);
    else this.errorCount++;
  }

  override warn(code: Code, message: string, offset: number, meant?: Path): void {
    if (this.#hasRoom(offset)) super.warn(code, message, offset, meant);
  }

  override notice(code: Code, message: string, offset: number): void {
    if (this.#hasRoom(offset)) super.notice(code, message, offset);
  }

  #hasRoom(offset: number): boolean {
    if (this.#diagnostics.length === this.#limit) {
      const what = `has ${over(LIMITS.messages)} errors and warnings`;
      super.error('limit-exceeded', describeLimit(what, 'Mend those that are shown, or split it.'), offset);
    }
    return this.#diagnostics.length < this.#limit;
  }
}

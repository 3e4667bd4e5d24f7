import { forEachLeaf, type JsonObject } from '../../model/json.js';
import type { Findings } from '../findings.js';
import { describeLimit, LIMITS, over, SPLIT } from '../limits.js';

/** So that long text counts as it does behind an alias. */
const CHARACTERS_PER_VALUE = (LIMITS.aliasedMebibytes * 2 ** 20) / LIMITS.values;

/** The loops of a file may make no more than a file may spell out. */
export class LoopBudget {
  readonly #findings: Findings;
  #entries = 0;
  #values = 0;

  constructor(findings: Findings) {
    this.#findings = findings;
  }

  allows(entry: JsonObject, times: number, at: number): boolean {
    if (this.#excess()) return false;
    this.#entries += times;
    forEachLeaf(entry, (leaf) => (this.#values += times * Math.max(1, String(leaf).length / CHARACTERS_PER_VALUE)));
    const excess = this.#excess();
    if (excess) this.#findings.error('limit-exceeded', describeLimit(`has loops that make ${excess}`, SPLIT), at);
    return !excess;
  }

  #excess(): string | undefined {
    if (this.#entries > LIMITS.entries) return `${over(LIMITS.entries)} data sources`;
    return this.#values > LIMITS.values ? `${over(LIMITS.values)} values` : undefined;
  }
}

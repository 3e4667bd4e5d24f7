import { LimitExceeded, LIMITS, over, tooManyValues } from '../limits.js';

export interface Size {
  values: number;
  characters: number;
}

/** What later steps spend on these, in plain values. */
export const COLLECTION = 4;
const REFERENCE = 3;
const CHARACTERS_PER_VALUE = 64;

/** The size of a file with its aliases expanded. `path` is the length of the keys that lead to a place. */
export class Budget {
  #values: number;
  #characters = 0;

  /** The file's text is kept, and so is a copy of most of it in the values. An alias copies none. */
  constructor(text: string) {
    this.#values = Math.floor(text.length / CHARACTERS_PER_VALUE);
  }

  get spent(): Size {
    return { values: this.#values, characters: this.#characters };
  }

  since({ values, characters }: Size): Size {
    return { values: this.#values - values, characters: this.#characters - characters };
  }

  spendOnCollection(path: number, at: number): void {
    this.spend({ values: COLLECTION, characters: 0 }, path, at);
  }

  spendOnText(text: string, path: number, at: number): void {
    this.spend({ values: 1 + REFERENCE * countReferences(text), characters: text.length }, path, at);
  }

  spend({ values, characters }: Size, path: number, at: number): void {
    // Plans and messages name a value by all the keys above it.
    this.#values += values * (1 + Math.floor(path / CHARACTERS_PER_VALUE));
    this.#characters += characters;
    if (this.#values > LIMITS.values) throw tooManyValues(at);
    if (this.#characters > LIMITS.aliasedMebibytes * 2 ** 20) {
      const what = `is ${over(LIMITS.aliasedMebibytes)} MiB with its aliases expanded`;
      throw new LimitExceeded(what, 'Read a long value with $__file{}, or split the file.', at);
    }
  }
}

/** At most so many: each `$` that is not half of a `$$`. */
function countReferences(text: string): number {
  let count = 0;
  for (let at = text.indexOf('$'); at !== -1; at = text.indexOf('$', at + 2)) if (text[at + 1] !== '$') count++;
  return count;
}

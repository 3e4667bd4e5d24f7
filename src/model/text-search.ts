import { remembered } from './memo.js';

/** A shorter secret, such as `postgres`, also turns up as an ordinary value, and masking that would give it away. */
export const DISTINCTIVE_LENGTH = 10;
const PREFIX_LENGTH = 4;
/** Any part of a secret that is long enough to be distinctive holds one whole block. */
const BLOCK_LENGTH = DISTINCTIVE_LENGTH / 2;

export type Span = [start: number, end: number];

function pairAt(text: string, index: number): number {
  return (text.charCodeAt(index) << 14) ^ text.charCodeAt(index + 1);
}

/** Finds any of thousands of strings in one pass. */
export class Needles {
  readonly #all = new Set<string>();
  readonly #lengthsByPrefix = new Map<string, Set<number>>();
  /** Spares most positions the making of a string to look up. */
  readonly #firstPairs = new Set<number>();
  readonly #words = new Set<string>();

  add(needle: string): void {
    if (needle.length < PREFIX_LENGTH) {
      this.#words.add(needle);
      return;
    }
    this.#all.add(needle);
    this.#firstPairs.add(pairAt(needle, 0));
    remembered(this.#lengthsByPrefix, needle.slice(0, PREFIX_LENGTH), () => new Set<number>()).add(needle.length);
  }

  find(text: string): Span[] {
    const spans: Span[] = [];
    for (let start = 0; this.#all.size > 0 && start + PREFIX_LENGTH <= text.length; start++) {
      if (!this.#firstPairs.has(pairAt(text, start))) continue;
      for (const length of this.#lengthsByPrefix.get(text.slice(start, start + PREFIX_LENGTH)) ?? []) {
        if (this.#all.has(text.slice(start, start + length))) spans.push([start, start + length]);
      }
    }
    // One to three characters are masked only as a whole word, or no sentence would stay readable.
    for (const { 0: word, index } of this.#words.size > 0 ? text.matchAll(/\w+/g) : []) {
      if (this.#words.has(word)) spans.push([index, index + word.length]);
    }
    return spans;
  }
}

/** Finds every distinctive part of any of thousands of strings. */
export class Fragments {
  readonly #byBlock = new Map<string, { whole: string; offset: number }[]>();

  add(whole: string): void {
    for (let offset = 0; offset + BLOCK_LENGTH <= whole.length; offset += BLOCK_LENGTH) {
      remembered(this.#byBlock, whole.slice(offset, offset + BLOCK_LENGTH), () => []).push({ whole, offset });
    }
  }

  find(text: string): Span[] {
    const spans: Span[] = [];
    for (let at = 0; at + BLOCK_LENGTH <= text.length; at++) {
      let [start, end] = [at, at];
      for (const { whole, offset } of this.#byBlock.get(text.slice(at, at + BLOCK_LENGTH)) ?? []) {
        const matches = (step: number) =>
          whole[offset + step] !== undefined && whole[offset + step] === text[at + step];
        // The neighbouring blocks extend a longer match, so each looks only as far as it must.
        let [before, after] = [0, BLOCK_LENGTH];
        while (before < DISTINCTIVE_LENGTH && matches(-before - 1)) before++;
        while (after < DISTINCTIVE_LENGTH && matches(after)) after++;
        if (before + after >= DISTINCTIVE_LENGTH)
          [start, end] = [Math.min(start, at - before), Math.max(end, at + after)];
      }
      if (end > start) spans.push([start, end]);
    }
    return spans;
  }
}

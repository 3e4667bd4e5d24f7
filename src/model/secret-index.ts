import { remembered } from './memo.js';

/** A shorter secret, such as `postgres`, also turns up as an ordinary value, and masking that would give it away. */
export const DISTINCTIVE_LENGTH = 10;
/** Any part of a secret that is long enough to be distinctive holds one whole block. */
const BLOCK_LENGTH = DISTINCTIVE_LENGTH / 2;
/** No UTF-8 text has this byte. */
const SEPARATOR = '\xff';

export type Span = [start: number, end: number];

/** Secrets that are indexed when a text is first searched, which in most runs none is. */
export class SecretSet {
  readonly #secrets = new Set<string>();
  readonly #indexes = new Map<number, SecretIndex>();

  get isEmpty(): boolean {
    return this.#secrets.size === 0;
  }

  add(secret: string): void {
    if (!this.#secrets.has(secret)) this.#indexes.clear();
    this.#secrets.add(secret);
  }

  /** Where `text` holds a whole secret, or at least `least` bytes of one. */
  find(text: string, least: number): Span[] {
    if (this.isEmpty) return [];
    return remembered(this.#indexes, least, () => new SecretIndex(this.#secrets, least)).find(text);
  }
}

/** Finds the parts of thousands of secrets in a text, with a table of under twice their size. All text here is bytes. */
class SecretIndex {
  readonly #all: string;
  readonly #least: number;
  /** A hash table of the blocks of `#all`, numbered from 1: the first of each bucket, and the next of each block. */
  readonly #first: Int32Array;
  readonly #next: Int32Array;

  constructor(secrets: Iterable<string>, least: number) {
    const all = (this.#all = ['', ...secrets, ''].join(SEPARATOR));
    this.#least = least;
    const blocks = Math.floor(all.length / BLOCK_LENGTH);
    this.#first = new Int32Array(blocks + 1);
    this.#next = new Int32Array(blocks + 1);

    // Certificates share their framing and their issuer, and a search would try each copy. So a block is left out
    // when an earlier one has the same bytes around it, as far as a match must reach.
    const reach = least - BLOCK_LENGTH;
    const lastSeenAt = new Int32Array(blocks + 1);
    for (let block = 1; block <= blocks; block++) {
      const at = (block - 1) * BLOCK_LENGTH;
      const [from, to] = [at - reach, at + least];
      if (from > 0 && to <= all.length) {
        const slot = this.#bucketOf(all, from, to);
        const earlier = lastSeenAt[slot] ?? 0;
        if (earlier > 0 && all[earlier] === all[from] && all.startsWith(all.slice(from, to), earlier)) continue;
        lastSeenAt[slot] = from;
      }
      const bucket = this.#bucketOf(all, at, at + BLOCK_LENGTH);
      this.#next[block] = this.#first[bucket] ?? 0;
      this.#first[bucket] = block;
    }
  }

  find(text: string): Span[] {
    const all = this.#all;
    const spans: Span[] = [];
    for (let at = 0; at + BLOCK_LENGTH <= text.length; at++) {
      const bucket = this.#bucketOf(text, at, at + BLOCK_LENGTH);
      for (let block = this.#first[bucket] ?? 0; block > 0; block = this.#next[block] ?? 0) {
        const shift = (block - 1) * BLOCK_LENGTH - at;
        const matches = (index: number) => all[index + shift] !== SEPARATOR && all[index + shift] === text[index];
        let [start, end] = [at, at];
        while (matches(end)) end++;
        if (end < at + BLOCK_LENGTH) continue;
        while (matches(start - 1)) start--;
        const isWhole = all[start + shift - 1] === SEPARATOR && all[end + shift] === SEPARATOR;
        if (!isWhole && end - start < this.#least) continue;
        spans.push([start, end]);
        if (end - at <= DISTINCTIVE_LENGTH) continue;
        // Any other match that reaches past this one has a block from here on.
        at = end - DISTINCTIVE_LENGTH - 1;
        break;
      }
    }
    return spans;
  }

  #bucketOf(text: string, from: number, to: number): number {
    let hash = 0;
    for (let index = from; index < to; index++) hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193);
    return (hash >>> 0) % this.#first.length;
  }
}

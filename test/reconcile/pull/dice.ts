import { createHash } from 'node:crypto';

/** Choices that follow from a seed. */
export class Dice {
  readonly #seed: string;
  #rolls = 0;

  constructor(seed: number | string) {
    this.#seed = String(seed);
  }

  below(limit: number): number {
    return (
      createHash('sha1')
        .update(`${this.#seed} ${this.#rolls++}`)
        .digest()
        .readUInt32BE() % limit
    );
  }

  oneIn(count: number): boolean {
    return this.below(count) === 0;
  }

  pick<Item>(...items: Item[]): Item {
    return items[this.below(items.length)];
  }

  shuffled<Item>(items: Item[]): Item[] {
    const rest = [...items];
    return items.map(() => rest.splice(this.below(rest.length), 1)[0]);
  }

  /** Never the same twice. */
  word(): string {
    return `w${this.#rolls++}x`;
  }
}

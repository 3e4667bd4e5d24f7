const STRIKES = 3;

/**
 * Notices that a workspace is out of reach, where trying every remaining write could take hours. One bad source or
 * one bad moment is not enough: it takes different writes, one after another, with no success in between.
 */
export class Breaker {
  readonly #struck = new Set<object>();
  #round = 0;

  get isOpen(): boolean {
    return this.#struck.size >= STRIKES;
  }

  /** Call as `write` is sent. The result is to be called if it got no usable answer. */
  watch(write: object): () => void {
    const round = this.#round;
    return () => {
      if (round !== this.#round || this.#struck.has(write)) return;
      this.#struck.add(write);
      this.#round++;
    };
  }

  succeeded(): void {
    if (!this.isOpen) this.#struck.clear();
  }
}

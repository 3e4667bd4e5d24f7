import { setImmediate as nextTurn } from 'node:timers/promises';
import pLimit, { type LimitFunction } from 'p-limit';
import { hasCode } from '../../grafana/failures.js';

/** After this many failures a write is sent with no other beside it. */
const FAILURES_BEFORE_ALONE = 2;

/** Bounds the writes in flight, and narrows that bound for a server that fails overlapping writes, as SQLite does. */
export class WriteGate {
  readonly #limit: LimitFunction;
  readonly #oneByOne = pLimit(1);
  readonly #failures = new WeakMap<object, number>();
  readonly #haveNarrowed = new WeakSet<object>();
  #width: number;
  #wantingAlone = 0;

  constructor(width: number) {
    this.#width = width;
    this.#limit = pLimit(width);
  }

  /** `write` identifies one write over all of its attempts. */
  async pass<Result>(write: object, send: () => Promise<Result>): Promise<Result> {
    const alone = (this.#failures.get(write) ?? 0) >= FAILURES_BEFORE_ALONE ? 1 : 0;
    this.#wantingAlone += alone;
    this.#adjust();
    try {
      const result = await this.#limit(() => this.#watch(write, send));
      // Replies come in bursts, and undici sends only between turns of the event loop. With one reply to a turn, the
      // next write leaves at once, and not after the whole burst has been checked and printed.
      await this.#oneByOne(() => nextTurn());
      return result;
    } finally {
      this.#wantingAlone -= alone;
      this.#adjust();
    }
  }

  async #watch<Result>(write: object, send: () => Promise<Result>): Promise<Result> {
    const widthAtStart = this.#width;
    try {
      return await send();
    } catch (cause) {
      if (!hasCode(cause, 'server-error', 'rate-limited', 'timeout')) throw cause;
      this.#failures.set(write, (this.#failures.get(write) ?? 0) + 1);
      // A failure from before the last narrowing says nothing about the new width. Nor does a write that fails
      // again, for it may fail at any, and must not make the whole run serial.
      if (widthAtStart === this.#width && !this.#haveNarrowed.has(write)) {
        this.#haveNarrowed.add(write);
        this.#width = Math.ceil(this.#width / 2);
        this.#adjust();
      }
      throw cause;
    }
  }

  #adjust(): void {
    const width = this.#wantingAlone > 0 ? 1 : this.#width;
    if (this.#limit.concurrency !== width) this.#limit.concurrency = width;
  }
}

import pLimit, { type LimitFunction } from 'p-limit';
import { interrupted } from '../grafana/channel.js';
import { GrafanaError, hasCode } from '../grafana/failures.js';
import { attemptWeight } from '../grafana/transport.js';
import { GrafsyncError } from '../model/errors.js';
import type { Session } from './session.js';

/** Enough to outlast the narrowing from 16 writes at a time to one. */
const WRITE_ATTEMPTS = 8;

export interface Attempt<Result> {
  send: () => Promise<Result>;
  /** Reads what became of a failed write: its result if it was committed after all, else undefined. */
  settle: (session: Session) => Promise<Result | undefined>;
}

/** Sees writes through a server that fails, stalls or loses replies, without ever repeating one blindly. */
export class Persistence {
  readonly #session: Session;
  readonly #gate: LimitFunction;

  constructor(session: Session) {
    this.#session = session;
    this.#gate = pLimit(session.channel.options.concurrency);
  }

  /** Rejects with the code `interrupted` only if nothing was written. */
  async write<Result>({ send, settle }: Attempt<Result>): Promise<Result> {
    const { channel, signal } = this.#session;
    let last: GrafanaError | undefined;
    for (let used = 0; ;) {
      try {
        return await this.#gate(() => this.#narrowingOnStruggle(send));
      } catch (cause) {
        if (hasCode(cause, 'interrupted')) throw last ?? cause;
        // A 404 or 409 can follow our own committed write.
        if (!(cause instanceof GrafanaError) || !(cause.transient || cause.status === 404 || cause.status === 409))
          throw cause;
        last = cause;
      }
      used += attemptWeight(last);
      if (last.transient) await channel.backOff(used, signal);
      if (signal?.aborted && last.status === 429) throw last;

      const committed = await this.#settle(settle, last);
      if (committed !== undefined) return committed;
      if (!last.transient || used >= WRITE_ATTEMPTS) throw last;
    }
  }

  async #settle<Result>(settle: Attempt<Result>['settle'], failure: GrafanaError): Promise<Result | undefined> {
    try {
      return await settle(this.#session.finishing());
    } catch (cause) {
      if (!(cause instanceof GrafanaError)) throw cause;
      throw new GrafsyncError(
        cause.code,
        `${failure.message} Whether it took effect is unknown; the next apply finds out.`,
      );
    }
  }

  /** SQLite fails writes that overlap. Failures from before the last narrowing say nothing about the new width. */
  async #narrowingOnStruggle<Result>(send: () => Promise<Result>): Promise<Result> {
    if (this.#session.signal?.aborted) throw interrupted();
    const width = this.#gate.concurrency;
    try {
      return await send();
    } catch (cause) {
      if (hasCode(cause, 'server-error', 'rate-limited', 'timeout') && width === this.#gate.concurrency) {
        this.#gate.concurrency = Math.ceil(width / 2);
      }
      throw cause;
    }
  }
}

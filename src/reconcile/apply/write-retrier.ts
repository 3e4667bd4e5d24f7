import { GrafanaError, hasCode } from '../../grafana/failures.js';
import { attemptWeight } from '../../grafana/transport.js';
import type { Code } from '../../model/codes.js';
import { GrafsyncError } from '../../model/errors.js';
import { interrupted } from '../../model/interruption.js';
import type { Session } from '../fleet/session.js';
import { Breaker } from './breaker.js';
import { WriteGate } from './write-gate.js';

const WRITE_ATTEMPTS = 8;
const OUT_OF_REACH: Code[] = ['timeout', 'unreachable', 'tls', 'proxy', 'unauthorized', 'amg-sign-in', 'redirect'];

export interface Attempt<Result> {
  send: () => Promise<Result>;
  /** Reads what became of a failed write: its result if it was committed after all, else undefined. */
  settle: (session: Session) => Promise<Result | undefined>;
}

/** Whether a write was held back before anything of it was sent. */
export function wasHeldBack(cause: unknown): boolean {
  return hasCode(cause, 'interrupted', 'halted');
}

/** Sees writes through a server that fails, stalls or loses replies, without ever repeating one blindly. */
export class WriteRetrier {
  readonly #session: Session;
  readonly #gate: WriteGate;
  readonly #breaker = new Breaker();

  constructor(session: Session) {
    this.#session = session;
    this.#gate = new WriteGate(session.channel.options.concurrency);
  }

  async write<Result>(attempt: Attempt<Result>): Promise<Result> {
    const { channel, signal } = this.#session;
    let last: GrafanaError | undefined;
    let mayHaveLanded = false;
    for (let used = 0; ;) {
      try {
        return await this.#gate.pass(attempt, () => this.#send(attempt));
      } catch (cause) {
        if (wasHeldBack(cause)) throw last ?? cause;
        if (!(cause instanceof GrafanaError) || !(cause.transient || mayFollowCommit(cause))) throw cause;
        last = cause;
      }
      used += attemptWeight(last);
      mayHaveLanded ||= last.status !== 409 && last.status !== 429;
      if (last.transient) await channel.backOff(used, signal);
      if (this.#breaker.isOpen || (signal?.aborted && channel.isPaused))
        throw mayHaveLanded ? unsettled(last, last.code) : last;

      const committed = await this.#settle(attempt, last, mayHaveLanded);
      if (committed !== undefined) return committed;
      if (!last.transient || used >= WRITE_ATTEMPTS) throw last;
    }
  }

  async #send<Result>(attempt: Attempt<Result>): Promise<Result> {
    if (this.#session.signal?.aborted) throw interrupted();
    if (this.#breaker.isOpen) throw new GrafsyncError('halted', 'The workspace is out of reach.');
    const strike = this.#breaker.watch(attempt);
    try {
      const result = await attempt.send();
      this.#breaker.succeeded();
      return result;
    } catch (cause) {
      const isTurnedAway = cause instanceof GrafanaError && cause.code === 'rate-limited' && !cause.transient;
      if (isTurnedAway || hasCode(cause, ...OUT_OF_REACH)) strike();
      throw cause;
    }
  }

  async #settle<Result>(
    attempt: Attempt<Result>,
    failure: GrafanaError,
    mayHaveLanded: boolean,
  ): Promise<Result | undefined> {
    const strike = this.#breaker.watch(attempt);
    try {
      const committed = await attempt.settle(this.#session.finishing());
      if (committed !== undefined) this.#breaker.succeeded();
      return committed;
    } catch (cause) {
      if (!(cause instanceof GrafanaError)) throw cause;
      strike();
      throw mayHaveLanded ? unsettled(failure, cause.code) : failure;
    }
  }
}

/** Grafana reads a source again after it has committed a write, and a repeat of ours clashes with the first. */
function mayFollowCommit({ status, code }: GrafanaError): boolean {
  return status === 404 || status === 409 || code === 'forbidden';
}

function unsettled(failure: GrafanaError, code: Code): GrafsyncError {
  return new GrafsyncError(code, `${failure.message} Whether it took effect is unknown; the next apply finds out.`);
}

import { GrafsyncError } from '../model/errors.js';
import { type Json, parseJson } from '../model/json.js';
import type { Call, Channel } from './channel.js';
import { explainFailure, GrafanaError, hasCode, type Reply, unexpectedReply } from './failures.js';

const READ_ATTEMPTS = 6;
/** A timeout costs far more than a quick failure, so it uses up more of the attempts. */
const TIMEOUT_WEIGHT = 2;
/** Another instance's permission cache can deny a data source for a while after it was created. */
const PERMISSION_LAG_MS = 15_000;

/** Undefined when the JSON is not of the expected shape. */
export type Decode<Result> = (json: Json, body: string) => Result | undefined;

export function attemptWeight(failure: GrafanaError): number {
  return failure.code === 'timeout' ? TIMEOUT_WEIGHT : 1;
}

/** Turns replies into results or explained errors, and repeats what is safe to repeat. */
export class Transport {
  readonly channel: Channel;
  readonly signal: AbortSignal | undefined;

  constructor(channel: Channel, signal?: AbortSignal) {
    this.channel = channel;
    this.signal = signal;
  }

  read<Result>(path: string, decode: Decode<Result>): Promise<Result> {
    return this.retrying(() => this.once({ method: 'GET', path }, decode));
  }

  /** For writes, which only the caller can repeat safely, after reading what became of them. */
  async once<Result>(call: Call, decode: Decode<Result>): Promise<Result> {
    return this.decode(call, await this.send(call), decode);
  }

  async send(call: Call): Promise<Reply> {
    try {
      const { status, headers, body } = await this.channel.exchange(call, this.signal);
      return { status, headers, body, json: parseJson(body) };
    } catch (cause) {
      if (
        !(cause instanceof GrafsyncError) ||
        !hasCode(cause, 'unreachable', 'connection-broken', 'timeout', 'tls', 'proxy')
      )
        throw cause;
      throw new GrafanaError(cause.code, cause.message, undefined, cause.code !== 'tls' && cause.code !== 'proxy');
    }
  }

  decode<Result>(call: Call, reply: Reply, decode: Decode<Result>): Result {
    if (reply.status < 200 || reply.status >= 300) throw this.failure(call, reply);
    const result = reply.json === undefined ? undefined : decode(reply.json, reply.body);
    if (result === undefined) throw unexpectedReply(call, reply, this.channel.options);
    return result;
  }

  failure(call: Call, reply: Reply): GrafanaError {
    const failure = explainFailure(call, reply, this.channel.options);
    const readsOneSource = call.method === 'GET' && call.path.startsWith('/api/datasources/uid/');
    const mayLag = readsOneSource || Date.now() - this.channel.lastCreateAt < PERMISSION_LAG_MS;
    return failure.code === 'forbidden' && mayLag
      ? new GrafanaError(failure.code, failure.message, 403, true)
      : failure;
  }

  async retrying<Result>(attempt: () => Promise<Result>): Promise<Result> {
    for (let used = 0; ;) {
      try {
        return await attempt();
      } catch (cause) {
        if (!(cause instanceof GrafanaError) || !cause.transient) throw cause;
        used += attemptWeight(cause);
        if (used >= READ_ATTEMPTS) throw cause;
        await this.channel.backOff(used, this.signal);
      }
    }
  }
}

/** Text as one segment of a path. Dots are encoded too, so that no server on the way takes them for a folder. */
export function segment(text: string | number): string {
  if (text === '') throw new GrafsyncError('bad-value', 'A data source cannot be addressed by an empty name or uid.');
  const encoded = encodeURIComponent(String(text).toWellFormed());
  return /^\.+$/.test(encoded) ? encoded.replaceAll('.', '%2E') : encoded;
}

/** Undefined in place of the error for something that Grafana does not have. */
export async function unlessMissing<Result>(reading: Promise<Result>): Promise<Result | undefined> {
  try {
    return await reading;
  } catch (cause) {
    if (hasCode(cause, 'not-found')) return undefined;
    throw cause;
  }
}

export function decodeList<Item>(decodeItem: (json: Json) => Item | undefined): (json: Json) => Item[] | undefined {
  return (json) => {
    const items = Array.isArray(json) ? json.map((item) => decodeItem(item)) : undefined;
    return items?.every((item) => item !== undefined) ? items : undefined;
  };
}

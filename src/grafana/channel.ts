import { setTimeout as sleep } from 'node:timers/promises';
import pLimit, { type LimitFunction } from 'p-limit';
import { GrafsyncError } from '../model/errors.js';
import type { HttpConnection, HttpResponse } from '../model/http.js';
import type { Redactor } from '../model/redactor.js';
import type { Credentials } from './credentials.js';

/** A server that asks for a longer pause gets an error instead, so that a job does not hang. */
export const MAX_RETRY_AFTER_MS = 120_000;
const MAX_BACKOFF_FACTOR = 24;

export interface Call {
  method: string;
  path: string;
  /** JSON text. */
  body?: string | undefined;
  headers?: Record<string, string> | undefined;
}

export interface RequestLog {
  method: string;
  path: string;
  status: number | undefined;
  durationMs: number;
}

export interface ChannelOptions {
  url: string;
  http: HttpConnection;
  credentials: Credentials;
  orgId: number | undefined;
  concurrency: number;
  /** The first pause before a retry. It doubles with each attempt. */
  retryDelayMs: number;
  redactor: Redactor;
  onRequest?: ((request: RequestLog) => void) | undefined;
}

export function interrupted(): GrafsyncError {
  return new GrafsyncError('interrupted', 'The run was interrupted. Run it again to finish.');
}

/** What all requests to one workspace share: the credential, the bound on requests in flight, and Retry-After. */
export class Channel {
  readonly options: ChannelOptions;
  /** The uid routes that this server turned out not to have. */
  readonly missingRoutes = new Set<string>();
  lastCreateAt = -Infinity;
  readonly #limit: LimitFunction;
  #pausedUntil = 0;
  /** A reply that asked for more patience than we have. It answers every request until its time is up. */
  #refusal: { response: HttpResponse; until: number } | undefined;

  constructor(options: ChannelOptions) {
    this.options = options;
    this.#limit = pLimit(options.concurrency);
  }

  get isPaused(): boolean {
    return Date.now() < this.#pausedUntil;
  }

  /** `signal` stops a request that has not left yet, never one in flight. */
  exchange(call: Call, signal: AbortSignal | undefined): Promise<HttpResponse> {
    return this.#limit(async () => {
      while (this.isPaused && !signal?.aborted) await pause(this.#pausedUntil - Date.now(), signal);
      if (signal?.aborted) throw interrupted();
      if (this.#refusal && Date.now() < this.#refusal.until) return this.#refusal.response;

      const { credentials } = this.options;
      const header = credentials.header();
      let response = await this.#send(call, header.reveal());
      if (response.status === 401 && (await credentials.renew?.(header))) {
        response = await this.#send(call, credentials.header().reveal());
      }
      const wait = retryAfterMs(response);
      if (wait <= MAX_RETRY_AFTER_MS) this.#pausedUntil = Math.max(this.#pausedUntil, Date.now() + wait);
      else this.#refusal = { response, until: Date.now() + wait };
      return response;
    });
  }

  /** Ends early when `signal` aborts. */
  backOff(attempt: number, signal: AbortSignal | undefined): Promise<void> {
    const ceiling = this.options.retryDelayMs * Math.min(2 ** (attempt - 1), MAX_BACKOFF_FACTOR);
    return pause(ceiling * (0.5 + Math.random() / 2), signal);
  }

  async #send({ method, path, body, headers: extra }: Call, authorization: string): Promise<HttpResponse> {
    const { http, orgId, onRequest } = this.options;
    const headers: Record<string, string> = {
      accept: 'application/json',
      'user-agent': 'grafsync',
      ...extra,
      authorization,
    };
    if (body !== undefined) headers['content-type'] = 'application/json';
    if (orgId !== undefined) headers['x-grafana-org-id'] = String(orgId);

    const started = Date.now();
    let response: HttpResponse | undefined;
    try {
      response = await http.send({ method, path, headers, body });
      return response;
    } finally {
      onRequest?.({ method, path, status: response?.status, durationMs: Date.now() - started });
    }
  }
}

function pause(ms: number, signal: AbortSignal | undefined): Promise<void> {
  return sleep(ms, undefined, { signal }).catch(() => undefined);
}

export function retryAfterMs({ status, headers }: HttpResponse): number {
  const value = headers['retry-after'];
  if (typeof value !== 'string' || (status !== 429 && status < 500)) return 0;
  return (/^[\d.]+$/.test(value) ? Number(value) * 1000 : Date.parse(value) - Date.now()) || 0;
}

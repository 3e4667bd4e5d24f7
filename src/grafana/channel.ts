import { setTimeout as sleep } from 'node:timers/promises';
import pLimit, { type LimitFunction } from 'p-limit';
import { type HttpConnection, type HttpResponse, MAX_RETRY_AFTER_MS, retryAfterMs } from '../model/http.js';
import { interrupted } from '../model/interruption.js';
import { parseJson, textAt } from '../model/json.js';
import type { Redactor } from '../model/redactor.js';
import type { Secret } from '../model/secret.js';
import type { Credentials } from './credentials.js';

export const MAX_WAKING_MINUTES = 3;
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
  /** For a gateway, by their lower-case names. */
  headers?: ReadonlyMap<string, Secret> | undefined;
  orgId: number | undefined;
  concurrency: number;
  /** The first pause before a retry. It doubles with each attempt. */
  retryDelayMs: number;
  redactor: Redactor;
  onRequest?: ((request: RequestLog) => void) | undefined;
  /** Called when the wait for a sleeping Grafana Cloud stack begins. */
  onWaking?: (() => void) | undefined;
}

/** Grafana Cloud's front answers so for a stack that it is starting. Grafana has not seen the request. */
export function isWaking({ status, body }: HttpResponse): boolean {
  return status === 503 && textAt(parseJson(body), 'code') === 'Loading';
}

/** What all requests to one workspace share: the credential, the bound on requests in flight, and Retry-After. */
export class Channel {
  readonly options: ChannelOptions;
  /** The uid routes that this server turned out not to have. */
  readonly missingRoutes = new Set<string>();
  lastCreateAt = -Infinity;
  readonly #limit: LimitFunction;
  #pausedUntil = 0;
  #wakingSince: number | undefined;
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
      for (let attempt = 1; ; attempt++) {
        const response = await this.#sendInTurn(call, signal);
        if (response.status < 500) this.#wakingSince = undefined;
        if (!isWaking(response) || !this.#keepsWaiting(call)) return response;
        await this.backOff(attempt, signal);
      }
    });
  }

  /** All requests share one wait, which is announced once. */
  #keepsWaiting({ method, path }: Call): boolean {
    // Through Grafana's proxy the reply may be a backend's, and there only a GET is ever repeated.
    if (this.#isRefusing || (method !== 'GET' && path.startsWith('/api/datasources/proxy/'))) return false;
    if (this.#wakingSince === undefined) {
      this.#wakingSince = Date.now();
      this.options.onWaking?.();
    }
    return Math.max(Date.now(), this.#pausedUntil) - this.#wakingSince < MAX_WAKING_MINUTES * 60_000;
  }

  get #isRefusing(): boolean {
    return Date.now() < (this.#refusal?.until ?? 0);
  }

  async #sendInTurn(call: Call, signal: AbortSignal | undefined): Promise<HttpResponse> {
    while (this.isPaused && !signal?.aborted) await pause(this.#pausedUntil - Date.now(), signal);
    if (signal?.aborted) throw interrupted();
    if (this.#refusal && this.#isRefusing) return this.#refusal.response;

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
  }

  /** Ends early when `signal` aborts. */
  backOff(attempt: number, signal: AbortSignal | undefined): Promise<void> {
    const ceiling = this.options.retryDelayMs * Math.min(2 ** (attempt - 1), MAX_BACKOFF_FACTOR);
    return pause(ceiling * (0.5 + Math.random() / 2), signal);
  }

  async #send({ method, path, body, headers: extra }: Call, authorization: string): Promise<HttpResponse> {
    const { http, headers: gateway, orgId, onRequest } = this.options;
    const headers: Record<string, string> = {
      accept: 'application/json',
      'user-agent': 'grafsync',
      ...(gateway && Object.fromEntries([...gateway].map(([name, value]) => [name, value.reveal()]))),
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

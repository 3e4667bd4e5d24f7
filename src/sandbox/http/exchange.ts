import type { IncomingHttpHeaders, IncomingMessage, ServerResponse } from 'node:http';
import { parseJson } from '../json.js';
import { readBody } from './read-body.js';
import { plainError, type Reply } from './replies.js';

export interface SandboxRequest {
  method: string;
  /** With the query, without the sub-path. */
  path: string;
  headers: IncomingHttpHeaders;
  /** Parsed JSON, or undefined. */
  body: unknown;
}

export interface RecordedRequest extends SandboxRequest {
  /** The status that was sent, if one was. */
  status?: number;
}

export type Fault =
  /** Answered without being handled. */
  | ({ kind: 'reply' } & Reply)
  /** Not handled; the socket is closed. */
  | { kind: 'drop' }
  /** Not handled, and never answered. */
  | { kind: 'hang' }
  /** Handled; then the socket is closed. */
  | { kind: 'lose-reply' }
  /** Handled; then answered with an error, by default 500. */
  | { kind: 'fail-after-commit'; status?: number }
  /** Handled, and never answered. */
  | { kind: 'hang-after-commit' }
  /** Handled; half of the body is sent and the socket is closed. */
  | { kind: 'truncate' };

export type Interceptor = (request: SandboxRequest) => Fault | undefined | Promise<Fault | undefined>;
export type Dispatcher = (request: SandboxRequest, rawBody: Buffer) => Promise<Reply>;

type Outcome = 'drop' | 'hang' | (Reply & { truncated?: boolean });

/** The wire side of the server: records requests, injects faults and writes replies. */
export class Exchanges {
  readonly requests: RecordedRequest[] = [];
  peakInFlight = 0;
  interceptor: Interceptor | undefined;
  readonly #inFlight = new Set<ServerResponse>();
  readonly #dispatch: Dispatcher;
  readonly #settings: { subPath: string; record: boolean };

  constructor(dispatch: Dispatcher, settings: { subPath: string; record: boolean }) {
    this.#dispatch = dispatch;
    this.#settings = settings;
  }

  readonly serve = (incoming: IncomingMessage, response: ServerResponse): void => {
    this.#inFlight.add(response);
    this.peakInFlight = Math.max(this.peakInFlight, this.#inFlight.size);
    response.once('close', () => this.#inFlight.delete(response));
    this.#exchange(incoming, response).catch(() => response.destroy());
  };

  async #exchange(incoming: IncomingMessage, response: ServerResponse): Promise<void> {
    const { subPath, record } = this.#settings;
    const { url = '/', method = 'GET', headers } = incoming;
    const rawBody = await readBody(incoming);
    const underSubPath = url.startsWith(`${subPath}/`);
    const path = underSubPath ? url.slice(subPath.length) : url;
    const request: RecordedRequest = { method, path, headers, body: parseJson(rawBody) };
    if (record) this.requests.push(request);

    const outcome = underSubPath
      ? await this.#outcomeOf(request, rawBody).catch(sandboxFailure)
      : { status: 404, body: '404 page not found\n' };
    // The count falls before the client can learn of it, so its next request never seems to overlap.
    if (outcome === 'hang') {
      incoming.socket.once('end', () => this.#inFlight.delete(response));
      return;
    }
    this.#inFlight.delete(response);
    if (outcome === 'drop') {
      response.destroy();
      return;
    }
    request.status = outcome.status;
    send(response, outcome, outcome.truncated ?? false);
  }

  async #outcomeOf(request: SandboxRequest, rawBody: Buffer): Promise<Outcome> {
    const fault = await this.interceptor?.(request);
    if (fault?.kind === 'reply') return fault;
    if (fault?.kind === 'drop' || fault?.kind === 'hang') return fault.kind;
    const reply = await this.#dispatch(request, rawBody);
    if (!fault) return reply;
    switch (fault.kind) {
      case 'lose-reply':
        return 'drop';
      case 'hang-after-commit':
        return 'hang';
      case 'fail-after-commit':
        return plainError(fault.status ?? 500, 'Internal Server Error').reply;
      case 'truncate':
        return { ...reply, truncated: true };
    }
  }
}

function sandboxFailure(error: unknown): Outcome {
  return plainError(500, `The sandbox itself failed: ${String(error)}`).reply;
}

function send(response: ServerResponse, { status, headers = {}, body = '' }: Reply, truncated: boolean): void {
  const isJson = typeof body !== 'string' && !Buffer.isBuffer(body);
  const bytes = Buffer.isBuffer(body) ? body : Buffer.from(typeof body === 'string' ? body : JSON.stringify(body));
  response.statusCode = status;
  response.setHeader('content-type', isJson ? 'application/json' : 'text/plain; charset=utf-8');
  response.setHeader('content-length', bytes.length);
  for (const [name, value] of Object.entries(headers)) response.setHeader(name, value);
  if (truncated) response.write(bytes.subarray(0, bytes.length >> 1), () => response.destroy());
  else response.end(bytes);
}

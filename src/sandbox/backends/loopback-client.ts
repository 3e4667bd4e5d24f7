import { once } from 'node:events';
import * as http from 'node:http';
import * as https from 'node:https';
import { isIPv4 } from 'node:net';
import { readBody } from '../http/read-body.js';
import { withScheme } from '../rules/url.js';
import type { StoredSource } from '../state/rows.js';

/** Marks what the sandbox sends, so that a source that points back at it cannot loop. */
export const FORWARDED_HEADER = 'x-sandbox-forwarded';

const ONLY_LOOPBACK = 'the sandbox only dials loopback (127.x.x.x, ::1, localhost), and this data source is elsewhere';
const DEFAULT_TIMEOUT_SECONDS = 30;
const MAX_TIMEOUT_SECONDS = 3600;

export class BackendError extends Error {
  readonly status: number;

  constructor(message: string, status = 502) {
    super(message);
    this.status = status;
  }
}

export interface BackendRequest {
  method: string;
  /** Below the source's URL, with the query. */
  path: string;
  headers?: Record<string, string>;
  body?: Buffer;
}

export interface BackendResponse {
  status: number;
  headers: http.IncomingHttpHeaders;
  body: Buffer;
}

/** Where a data source URL leads, if that is loopback. No name is ever looked up. */
export function loopbackTarget(sourceUrl: string): { url: URL; address: string } | undefined {
  const text = withScheme(sourceUrl);
  if (!URL.canParse(text)) return undefined;
  const url = new URL(text);
  if (url.protocol !== 'http:' && url.protocol !== 'https:') return undefined;
  if (url.hostname === 'localhost') return { url, address: '127.0.0.1' };
  if (url.hostname === '[::1]') return { url, address: '::1' };
  return isIPv4(url.hostname) && url.hostname.startsWith('127.') ? { url, address: url.hostname } : undefined;
}

/** Why the sandbox cannot do something that Grafana would. */
export function notSimulated(source: StoredSource, ability: string): BackendError {
  return new BackendError(loopbackTarget(source.url) ? `the sandbox does not ${ability}` : ONLY_LOOPBACK);
}

/** The sandbox's only way out. It sends a source's stored credentials, and follows no redirect. */
export class LoopbackClient {
  // Agents of its own, because the global ones may go through a proxy.
  readonly #plain = new http.Agent();
  readonly #secure = new https.Agent();

  async send(source: StoredSource, { method, path, headers, body }: BackendRequest): Promise<BackendResponse> {
    const target = loopbackTarget(source.url);
    if (!target) throw new BackendError(ONLY_LOOPBACK);
    const { url, address } = target;
    const signal = AbortSignal.timeout(timeoutMs(source));
    const options = {
      host: address,
      port: url.port,
      method,
      path: url.pathname.replace(/\/$/, '') + path,
      headers: { ...headers, ...credentialHeaders(source), host: url.host, [FORWARDED_HEADER]: 'true' },
      signal,
    };
    try {
      const request =
        url.protocol === 'https:'
          ? https.request({ ...options, ...tlsOptions(source), agent: this.#secure })
          : http.request({ ...options, agent: this.#plain });
      // An error after the response has begun also reaches readBody.
      request.on('error', () => undefined);
      request.end(body);
      const [response] = (await once(request, 'response')) as [http.IncomingMessage];
      return { status: response.statusCode ?? 502, headers: response.headers, body: await readBody(response) };
    } catch (error) {
      if (signal.aborted) throw new BackendError(`${url.host} did not answer in time`, 504);
      throw new BackendError(`${url.host}: ${error instanceof Error ? error.message : String(error)}`);
    }
  }

  close(): void {
    this.#plain.destroy();
    this.#secure.destroy();
  }
}

function timeoutMs({ jsonData }: StoredSource): number {
  const seconds = Number(jsonData.timeout);
  return Math.ceil(1000 * (seconds > 0 ? Math.min(seconds, MAX_TIMEOUT_SECONDS) : DEFAULT_TIMEOUT_SECONDS));
}

function credentialHeaders({
  basicAuth,
  basicAuthUser,
  jsonData,
  secureJsonData,
}: StoredSource): Record<string, string> {
  const headers: Record<string, string> = {};
  if (basicAuth) {
    const pair = `${basicAuthUser}:${secureJsonData.basicAuthPassword ?? ''}`;
    headers.authorization = `Basic ${Buffer.from(pair).toString('base64')}`;
  }
  // Grafana stops at the first gap in the numbering.
  for (let index = 1; ; index++) {
    const name = jsonData[`httpHeaderName${index}`];
    if (typeof name !== 'string' || name === '') return headers;
    const value = secureJsonData[`httpHeaderValue${index}`];
    if (value) headers[name.toLowerCase()] = value;
  }
}

function tlsOptions({ jsonData, secureJsonData }: StoredSource): https.RequestOptions {
  return {
    rejectUnauthorized: jsonData.tlsSkipVerify !== true,
    ...(jsonData.tlsAuthWithCACert === true && { ca: secureJsonData.tlsCACert }),
    ...(jsonData.tlsAuth === true && { cert: secureJsonData.tlsClientCert, key: secureJsonData.tlsClientKey }),
  };
}

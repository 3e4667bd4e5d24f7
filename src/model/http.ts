import type { TlsSettings } from './tls.js';

export interface HttpRequest {
  method: string;
  /** Already percent-encoded, and relative to the base URL. Starts with a slash. */
  path: string;
  headers: Record<string, string>;
  body?: string;
}

export interface HttpResponse {
  status: number;
  /** Lower-case names. */
  headers: Record<string, string | string[] | undefined>;
  body: string;
}

/** Kept-alive connections to one server. It follows no redirect and repeats nothing. */
export interface HttpConnection {
  /** Rejects with a GrafsyncError coded `unreachable`, `connection-broken`, `timeout`, `tls` or `proxy`. */
  send(request: HttpRequest): Promise<HttpResponse>;
  close(): Promise<void>;
}

export interface Server {
  url: string;
  /** A Unix socket to use in place of the URL's host. */
  socketPath?: string | undefined;
  tls?: TlsSettings | undefined;
}

export type OpenHttp = (server: Server) => Promise<HttpConnection>;

/** A server that asks for a longer pause gets an error instead, so that a job does not hang. */
export const MAX_RETRY_AFTER_MS = 120_000;

export function retryAfterMs({ status, headers }: HttpResponse): number {
  const value = headers['retry-after'];
  if (typeof value !== 'string' || (status !== 429 && status < 500)) return 0;
  return (/^[\d.]+$/.test(value) ? Number(value) * 1000 : Date.parse(value) - Date.now()) || 0;
}

export function isHeaderValue(text: string): boolean {
  return /^[ -~]*$/.test(text);
}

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

export type OpenHttp = (server: { url: string; caPem?: string | undefined }) => Promise<HttpConnection>;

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

interface AwsRequest {
  method: string;
  protocol: string;
  hostname: string;
  port?: number;
  path: string;
  query?: Record<string, string | string[] | null>;
  headers: Record<string, string>;
  body?: string | Uint8Array;
}

/** Carries the AWS SDK's requests, so that they obey the same proxy settings and timeout as ours. */
export interface AwsRequestHandler {
  handle(request: AwsRequest): Promise<{ response: { statusCode: number; headers: object; body: Uint8Array } }>;
}

export function isHeaderValue(text: string): boolean {
  return /^[ -~]*$/.test(text);
}

import { GrafsyncError } from '../model/errors.js';
import type { HttpResponse } from '../model/http.js';
import { textAt } from '../model/json.js';
import { isMissingRoute, type Reply } from './failures.js';
import { PAST_THE_CACHE } from './health.js';
import type { Transport } from './transport.js';

export interface ProxyOptions {
  /** GET unless given. Only a GET is ever repeated. */
  method?: string;
  /** JSON text. */
  body?: string;
}

/** Resolves with whatever the backend answered, also an error status. Rejects when Grafana itself refuses. */
export async function callProxy(
  transport: Transport,
  base: string,
  path: string,
  options: ProxyOptions,
): Promise<HttpResponse> {
  const call = {
    method: options.method ?? 'GET',
    path: base + encodeProxyPath(path),
    body: options.body,
    headers: PAST_THE_CACHE,
  };
  const attempt = async () => {
    const reply = await transport.send(call);
    if (isGrafanasOwn(reply)) throw transport.failure(call, reply);
    return { status: reply.status, headers: reply.headers, body: reply.body };
  };
  return call.method === 'GET' ? transport.retrying(attempt) : attempt();
}

/** Grafana turns a backend's 401 into a 400, so a 401 is about our own credential. */
function isGrafanasOwn(reply: Reply): boolean {
  const message = textAt(reply.json, 'message');
  if (reply.status === 403) return textAt(reply.json, 'accessErrorId') !== '' || message.startsWith('Access denied');
  return (
    reply.status === 429 ||
    (reply.status === 401 && message !== '') ||
    message === 'Unable to find datasource' ||
    (isMissingRoute(reply) && (reply.status === 400 || message !== ''))
  );
}

function encodeProxyPath(path: string): string {
  const [route = '', ...rest] = path.split('?');
  if (
    route
      .replace(/%2e/gi, '.')
      .split(/[/\\]|%2f|%5c/i)
      .includes('..')
  ) {
    throw new GrafsyncError('bad-proxy-path', 'A proxy path must not hold "..", which would leave the data source.');
  }
  if (new URLSearchParams(rest.join('?')).has('orgId')) {
    throw new GrafsyncError(
      'bad-proxy-path',
      "A proxy path must not set orgId: Grafana would switch the user's organisation.",
    );
  }
  const encoded = Buffer.from(path)
    .toString()
    .replace(/[^!-~]+|[#"<>\\^`{|}]|%(?![\da-f]{2})/gi, encodeURIComponent);
  return encoded.startsWith('/') ? encoded : `/${encoded}`;
}

/** Any text, with what follows the data source in the path of a proxy call left out. */
export function withoutProxiedPath(text: string): string {
  return text.replace(/(\/api\/datasources\/proxy\/(?:uid\/)?[^/\s]+)\/\S+/g, '$1/…');
}

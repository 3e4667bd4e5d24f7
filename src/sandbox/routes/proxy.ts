import { BackendError, FORWARDED_HEADER } from '../backends/loopback-client.js';
import { plainError, type Reply, unknownRoute } from '../http/replies.js';
import type { Call, Route } from '../http/router.js';
import { cachedSourceInPath } from '../rules/find-source.js';

// Only these cross the proxy, so the caller's Grafana credentials never reach a backend.
const REQUEST_HEADERS = ['accept', 'content-type', 'content-encoding'];
const RESPONSE_HEADERS = ['content-type', 'content-encoding', 'location', 'retry-after'];

export const proxyRoutes: Route[] = [
  { method: 'ANY', pattern: '/api/datasources/proxy/uid/:uid/*', action: 'datasources:query', handle: proxy },
  { method: 'ANY', pattern: '/api/datasources/proxy/:id/*', action: 'datasources:query', handle: proxy },
];

async function proxy(call: Call): Promise<Reply> {
  // Where the uid route is missing, its path falls through to the id route.
  if (call.params.id === 'uid') throw unknownRoute();
  if (FORWARDED_HEADER in call.headers) throw plainError(508, 'The sandbox does not proxy its own requests');
  const source = cachedSourceInPath(call);
  if (!source) throw plainError(404, 'Unable to find datasource');
  const queryAt = call.path.indexOf('?');
  try {
    const { status, headers, body } = await call.grafana.backends.send(source, {
      method: call.method,
      path: (call.params.rest ?? '/') + (queryAt < 0 ? '' : call.path.slice(queryAt)),
      headers: pick(call.headers, REQUEST_HEADERS),
      body: call.rawBody,
    });
    // A 401 would sign the caller out of Grafana itself.
    if (status === 401) return { status: 400, body: 'Authentication to data source failed' };
    return { status, headers: pick(headers, RESPONSE_HEADERS), body };
  } catch (error) {
    throw error instanceof BackendError ? plainError(error.status, error.message) : error;
  }
}

function pick(headers: Call['headers'], names: string[]): Record<string, string> {
  const picked: Record<string, string> = {};
  for (const name of names) {
    const value = headers[name];
    if (typeof value === 'string') picked[name] = value;
  }
  return picked;
}

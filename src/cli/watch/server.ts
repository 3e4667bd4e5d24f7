import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { badOption, systemCode } from '../../model/errors.js';
import type { WatchStatus } from '../../model/watch.js';
import { HTML_CONTENT_SECURITY_POLICY, renderHtml } from '../../report/html/page.js';
import { renderWatchMetrics } from '../../report/metrics.js';
import { renderJson } from '../../report/safe-text.js';

interface Source {
  /** Undefined until the first pass has ended. */
  status: () => WatchStatus | undefined;
  isTurning: () => boolean;
  lookMs: number;
}

type Reply = [status: number, body: string, type?: string];

const MIN_REFRESH_SECONDS = 30;
const HEADERS = {
  'content-security-policy': `${HTML_CONTENT_SECURITY_POLICY}; frame-ancestors 'none'`,
  'x-content-type-options': 'nosniff',
  'referrer-policy': 'no-referrer',
  'cache-control': 'no-store',
  allow: 'GET, HEAD',
};

const VIEWS = new Map<string, (status: WatchStatus, source: Source) => Reply>([
  ['/', (status, { lookMs }) => [200, page(status, lookMs), 'text/html']],
  ['/report.json', ({ report }) => [200, renderJson(report), 'application/json']],
  ['/metrics', (status) => [200, renderWatchMetrics(status), 'text/plain; version=0.0.4']],
]);

/** Serves the last status. No request reaches Grafana or git, or starts anything. */
export async function serve(address: string, source: Source): Promise<{ url: string; close: () => void }> {
  const [, bracketed, named, port] = /^(?:(?:\[([^\]]+)\]|([^:]+)):)?(\d{1,5})$/.exec(address) ?? [];
  if (port === undefined || Number(port) > 65_535)
    throw badOption('--listen takes a port or host:port, such as 9464 or 0.0.0.0:9464.');

  const server = createServer(({ method, url = '' }, response) => {
    const [status, body, type = 'text/plain'] = answer(method, url.replace(/\?.*/s, ''), source);
    response.writeHead(status, { ...HEADERS, 'content-type': `${type}; charset=utf-8` }).end(body);
  });
  await once(server.listen(Number(port), bracketed ?? named ?? '127.0.0.1'), 'listening').catch((cause: unknown) => {
    throw badOption(`Cannot listen on ${address} (${systemCode(cause)}). Choose another, or port 0 for a free one.`);
  });
  const bound = server.address() as AddressInfo;
  return {
    url: `http://${bound.family === 'IPv6' ? `[${bound.address}]` : bound.address}:${bound.port}`,
    close: () => server.close().closeAllConnections(),
  };
}

function answer(method: string | undefined, path: string, source: Source): Reply {
  if (method !== 'GET' && method !== 'HEAD') return [405, 'This server only answers GET.\n'];
  if (path === '/healthz') return source.isTurning() ? [200, 'ok\n'] : [503, 'The loop has stopped turning.\n'];
  const [view, status] = [VIEWS.get(path), source.status()];
  if (!view) return [404, `There is only ${[...VIEWS.keys()].join(', ')} and /healthz.\n`];
  return status ? view(status, source) : [503, 'The first pass has not ended yet.\n'];
}

function page({ report, finishedAt, git, workspaces }: WatchStatus, lookMs: number): string {
  return renderHtml(report, {
    readAt: finishedAt,
    commit: git?.commit,
    refreshSeconds: Math.max(lookMs / 1000, MIN_REFRESH_SECONDS),
    paused: workspaces.filter(({ paused }) => paused).map(({ name }) => name),
    banners:
      git?.commit && !git.isUp ? ['Git cannot be read. Grafana is compared with the last commit that could.'] : [],
  });
}

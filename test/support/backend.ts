import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { onTestFinished } from 'vitest';

/** Gives the URL of a server that passes for a healthy Prometheus under every path but /typo. */
export async function startBackend() {
  const data = { resultType: 'scalar', result: [0, '2'] };
  const server = createServer(({ url = '' }, response) =>
    url.startsWith('/typo') ? response.writeHead(404).end() : response.end(JSON.stringify({ status: 'success', data })),
  ).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

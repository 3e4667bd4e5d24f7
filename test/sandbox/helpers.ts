import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { type SandboxOptions, startSandbox } from '../../src/sandbox/index.js';
import { connect } from '../contract/http.js';

export const SOURCES = '/api/datasources';
export const NO_CACHE = { 'x-grafana-nocache': 'true' };

/** A sandbox that lasts for the current test. */
export async function openSandbox(options?: SandboxOptions) {
  const sandbox = await startSandbox(options);
  onTestFinished(() => sandbox.close());
  return { sandbox, org: sandbox.org(), send: connect(sandbox.url, sandbox.token) };
}

export function source(uid: string, fields: object = {}) {
  return { uid, name: uid, type: 'prometheus', access: 'proxy', url: 'http://127.0.0.1:9', ...fields };
}

interface Backend {
  url: string;
  seen: { method?: string; path?: string; headers: IncomingHttpHeaders; body: string }[];
}

/** A loopback server for the current test that gives one answer to everything. */
export async function openBackend(answer: { status?: number; headers?: object; body?: object } = {}): Promise<Backend> {
  const seen: Backend['seen'] = [];
  const server = createServer(async (request, response) => {
    seen.push({ method: request.method, path: request.url, headers: request.headers, body: await text(request) });
    response.writeHead(answer.status ?? 200, { 'content-type': 'application/json', ...answer.headers });
    response.end(JSON.stringify(answer.body ?? {}));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, seen };
}

import { execFileSync, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createServer as createPlainServer, type IncomingHttpHeaders, request as forward } from 'node:http';
import { createServer } from 'node:https';
import { type AddressInfo, connect, type Server } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { TLSSocket } from 'node:tls';
import { onTestFinished } from 'vitest';

export const HAS_OPENSSL = spawnSync('openssl', ['version']).status === 0;

/** A fresh certificate for 127.0.0.1 that is its own authority, valid for two days. */
export function selfSigned(name: string) {
  const dir = mkdtempSync(join(tmpdir(), 'grafsync-tls-'));
  const flags = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key -out cert -days 2 -subj /CN=${name} -addext subjectAltName=IP:127.0.0.1`;
  try {
    execFileSync('openssl', flags.split(' '), { cwd: dir, stdio: 'ignore' });
    return { cert: readFileSync(join(dir, 'cert'), 'utf8'), key: readFileSync(join(dir, 'key'), 'utf8') };
  } finally {
    rmSync(dir, { recursive: true });
  }
}

async function listen(server: Server & { closeAllConnections(): void }) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return `127.0.0.1:${(server.address() as AddressInfo).port}`;
}

/** A gateway before the loopback server at `target`. It ends TLS, and admits only what has its certificate and headers. */
export async function tlsFront(target: string, demands: { clientCa?: string; headers?: Record<string, string> } = {}) {
  const own = selfSigned('front');
  const seen: { headers: IncomingHttpHeaders; client: unknown }[] = [];
  const options = { ...own, ca: demands.clientCa, requestCert: demands.clientCa !== undefined };
  const server = createServer(options, (request, response) => {
    const { method, headers } = request;
    seen.push({ headers, client: (request.socket as TLSSocket).getPeerCertificate().subject?.CN });
    if (Object.entries(demands.headers ?? {}).some(([name, value]) => headers[name] !== value)) {
      return void response.writeHead(403).end('<h1>Forbidden</h1>');
    }
    const upstream = forward(target + request.url, { method, headers }, (reply) =>
      reply.pipe(response.writeHead(reply.statusCode, reply.headers)),
    );
    request.pipe(upstream.on('error', () => response.destroy()));
  });
  return { url: `https://${await listen(server)}`, ca: own.cert, seen };
}

/** A forward proxy that tunnels to ports of loopback, whatever host it is asked for. */
export async function tunnellingProxy() {
  const targets: string[] = [];
  const headers: IncomingHttpHeaders[] = [];
  const server = createPlainServer().on('connect', (request, client) => {
    targets.push(request.url ?? '');
    headers.push(request.headers);
    const upstream = connect(Number(request.url?.split(':')[1]), '127.0.0.1', () =>
      client.write('HTTP/1.1 200 OK\r\n\r\n'),
    );
    for (const socket of [client, upstream]) socket.on('error', () => socket.destroy());
    client.pipe(upstream).pipe(client);
  });
  return { url: `http://${await listen(server)}`, targets, headers };
}

import { once } from 'node:events';
import { createServer } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import type { AddressInfo, Socket } from 'node:net';
import type { Role } from './accounts.js';
import { Grafana, type GrafanaOptions } from './grafana.js';
import { createDispatcher } from './http/dispatch.js';
import { Exchanges, type Interceptor, type RecordedRequest } from './http/exchange.js';
import { GRAFANA_VERSIONS } from './profiles.js';
import { allRoutes } from './routes/index.js';
import { controlOrg, type Org } from './state/org-controls.js';

export interface SandboxOptions extends GrafanaOptions {
  /** Default: any free port. */
  port?: number;
  /** Serve HTTPS with this PEM key and certificate. */
  tls?: { key: string; cert: string };
  /** Keep every request in `requests`. Default true. */
  recordRequests?: boolean;
}

export interface Sandbox {
  /** The base URL, with the sub-path and without a trailing slash. */
  readonly url: string;
  /** An Admin token for org 1. */
  readonly token: string;
  readonly requests: RecordedRequest[];
  /** The most requests that were open at once. Assign 0 to measure again. */
  peakInFlight: number;
  /** Direct access to an org's stored state. The org is made on first use. */
  org(id?: number): Org;
  /** Each token has a service account of its own. That of `token` is named `sandbox`. */
  addToken(grant?: { orgId?: number; role?: Role; name?: string }): string;
  /** Undefined when it is not installed. */
  pluginVersion(id: string): string | undefined;
  removePlugin(id: string): void;
  expireToken(token: string): void;
  revokeToken(token: string): void;
  /** Sets the function that runs before each request is handled, or removes it. */
  intercept(interceptor: Interceptor | undefined): void;
  /** Stops listening and drops every connection, hung ones included. */
  close(): Promise<void>;
}

const HOST = '127.0.0.1';
// Longer than clients keep an idle connection, so that the server never closes one under a request.
const KEEP_ALIVE_MS = 120_000;

export async function startSandbox(options: SandboxOptions = {}): Promise<Sandbox> {
  if (options.grafanaVersion !== undefined && !GRAFANA_VERSIONS.includes(options.grafanaVersion)) {
    throw new RangeError(`The sandbox simulates Grafana ${GRAFANA_VERSIONS.join(', ')}.`);
  }
  const grafana = new Grafana(options);
  const { subPath } = grafana.options;
  const exchanges = new Exchanges(createDispatcher(grafana, allRoutes(grafana)), {
    subPath,
    record: options.recordRequests ?? true,
  });

  const server = options.tls ? createTlsServer({ ...options.tls, noDelay: true }) : createServer({ noDelay: true });
  server.keepAliveTimeout = KEEP_ALIVE_MS;
  server.on('request', exchanges.serve);
  // closeAllConnections() would miss a connection that is still in its TLS handshake.
  const sockets = new Set<Socket>();
  server.on('connection', (socket: Socket) => {
    sockets.add(socket);
    socket.once('close', () => sockets.delete(socket));
  });
  server.listen(options.port ?? 0, HOST);
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  const addToken: Sandbox['addToken'] = ({ orgId = 1, role = 'Admin', name } = {}) => {
    const { people } = grafana.org(orgId);
    const account = people.addServiceAccount(
      name ?? `account ${people.persons.size}`,
      role === 'Creator' ? 'Editor' : role,
    );
    return grafana.accounts.addToken(orgId, role, account.id);
  };

  return {
    url: `${options.tls ? 'https' : 'http'}://${HOST}:${port}${subPath}`,
    token: addToken({ name: 'sandbox' }),
    requests: exchanges.requests,
    get peakInFlight() {
      return exchanges.peakInFlight;
    },
    set peakInFlight(count) {
      exchanges.peakInFlight = count;
    },
    org: (id = 1) => controlOrg(grafana, grafana.org(id)),
    addToken,
    pluginVersion: (id) => grafana.plugins.stored(id)?.version,
    removePlugin: (id) => grafana.plugins.remove(id),
    expireToken: (token) => grafana.accounts.endToken(token, 'expired'),
    revokeToken: (token) => grafana.accounts.endToken(token, 'revoked'),
    intercept: (interceptor) => {
      exchanges.interceptor = interceptor;
    },
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        for (const socket of sockets) socket.destroy();
        grafana.backends.close();
      }),
  };
}

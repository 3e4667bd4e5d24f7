import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { onTestFinished } from 'vitest';

type VaultReply = { status: number; headers?: Record<string, string>; body: object | string } | 'drop';

const DENIED = { status: 403, body: { errors: ['permission denied'] } };
const MISSING = { status: 404, body: { errors: [] } };

/** The key-value engines of Vault and OpenBao, on loopback. */
export class FakeVault {
  url = '';
  token = 'hvs.fake-vault-token';
  /** The namespace in which all its mounts lie. */
  namespace: string | undefined;
  /** As an Agent with auto-auth, it adds the token to a request that has none. */
  isAgent = false;
  /** The tokens that it was sent. */
  readonly tokens = new Set<unknown>();
  /** The paths asked for, without /v1/. */
  readonly requests: string[] = [];
  /** Policy denies every path that starts with one of these. */
  readonly denied: string[] = [];
  /** The KV version of each mount. One whose path starts with `child/` lies in that child namespace. */
  readonly mounts = new Map([
    ['secret/', 2],
    ['legacy/', 1],
  ]);
  intercept: ((path: string) => VaultReply | undefined) | undefined;
  readonly #versions = new Map<string, { fields: object | null; createdAt: string }[]>();

  /** With `socketPath`, it listens there in place of a port. */
  static async start(socketPath?: string) {
    const vault = new FakeVault();
    const server = createServer((request, response) => {
      const reply = vault.#answer(request);
      if (reply === 'drop') return void response.destroy();
      response.writeHead(reply.status, { 'content-type': 'application/json', ...reply.headers });
      response.end(typeof reply.body === 'string' ? reply.body : JSON.stringify(reply.body));
    });
    await once(socketPath ? server.listen(socketPath) : server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => server.close().closeAllConnections());
    vault.url = socketPath ? `unix://${socketPath}` : `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
    return vault;
  }

  get env() {
    return { VAULT_ADDR: this.url, VAULT_TOKEN: this.token };
  }

  /** Stores a new version. `null` is one that was deleted. */
  put(path: string, fields: object | null) {
    this.#versions.set(path, [...(this.#versions.get(path) ?? []), { fields, createdAt: new Date().toISOString() }]);
  }

  #answer({ url = '', method, headers }: IncomingMessage): VaultReply {
    const path = decodeURIComponent(url.replace(/^\/v1\//, ''));
    this.requests.push(path);
    const fault = this.intercept?.(path);
    if (fault) return fault;
    if (method !== 'GET') return { status: 405, body: { errors: [] } };
    if (headers['x-vault-request'] !== 'true') return { status: 412, body: { errors: ['missing header'] } };
    this.tokens.add(headers['x-vault-token']);
    const token = headers['x-vault-token'] ?? (this.isAgent ? this.token : undefined);
    if (token !== this.token || headers['x-vault-namespace'] !== this.namespace) return DENIED;

    const target = path.replace(/^sys\/internal\/ui\/mounts\//, '');
    const [mount, kv] = [...this.mounts].find(([prefix]) => target.startsWith(prefix)) ?? [];
    if (!mount || this.denied.some((prefix) => path.startsWith(prefix))) return DENIED;
    if (target !== path) {
      const named = this.namespace && mount.startsWith('child/') ? `${this.namespace}/${mount}` : mount;
      return { status: 200, body: { data: { path: named, type: 'kv', options: kv === 2 ? { version: '2' } : null } } };
    }
    if (kv === 2 && !path.startsWith(`${mount}data/`)) {
      return { status: 404, body: { data: null, warnings: ['Invalid path for a versioned K/V secrets engine.'] } };
    }
    const versions = this.#versions.get(kv === 2 ? mount + path.slice(`${mount}data/`.length) : path) ?? [];
    const latest = versions.at(-1);
    if (!latest) return MISSING;
    const metadata = { version: versions.length, created_time: latest.createdAt };
    return {
      status: latest.fields ? 200 : 404,
      body: { data: kv === 2 ? { data: latest.fields, metadata } : latest.fields },
    };
  }
}

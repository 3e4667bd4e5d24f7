import { setTimeout as sleep } from 'node:timers/promises';
import { GrafsyncError } from '../../model/errors.js';
import { type HttpConnection, type HttpResponse, MAX_RETRY_AFTER_MS, retryAfterMs } from '../../model/http.js';
import { type Json, parseJson } from '../../model/json.js';
import { Secret } from '../../model/secret.js';
import type { StoreAccess } from './types.js';
import { readVaultSettings, type VaultSettings } from './vault-settings.js';

const ATTEMPTS = 4;
const RETRY_DELAY_MS = 150;
/** Vault names the pause only when it is set up to, and most quotas count by the second. */
const MAX_QUOTA_PAUSE_MS = 1000;
/** How long a quota may admit nothing at all. Longer than one that counts by the minute. */
const QUOTA_PATIENCE_MS = 65_000;

export interface VaultReply {
  status: 200 | 403 | 404;
  json: Json | undefined;
  body: Secret;
}

const failure = (why: string) => new GrafsyncError('store-failed', why);

/** Reads from the server that the usual variables name. A reference cannot choose the address or the token. */
export class VaultApi {
  readonly #access: StoreAccess;
  #session: Promise<VaultSettings & { http: HttpConnection }> | undefined;
  #pausedUntil = 0;
  /** Since when the quota has refused every request. */
  #refusedSince: number | undefined;

  constructor(access: StoreAccess) {
    this.#access = access;
  }

  async hasToken(): Promise<boolean> {
    return (await this.#open()).hasToken;
  }

  async get(path: string): Promise<VaultReply> {
    const encoded = `/v1/${path.split('/').map(encodeURIComponent).join('/')}`;
    for (let attempt = 1; ; attempt++) {
      const last = attempt === ATTEMPTS;
      const reply = await this.#access
        .limit(() => this.#sendWithinQuota(encoded))
        .catch((cause: unknown) => {
          if (last || !(cause instanceof GrafsyncError) || cause.code !== 'connection-broken') throw cause;
        });
      if (reply) {
        const { status, body } = reply;
        if (status === 200 || status === 403 || status === 404)
          return { status, json: parseJson(body), body: new Secret(body) };
        if (last || !(status === 412 || status >= 500)) throw failure(describeStatus(status));
      }
      await this.#pause(RETRY_DELAY_MS * 2 ** attempt * Math.random());
    }
  }

  /** A refusal pauses all requests, and costs no attempt: a quota that admits some will in time admit all. */
  async #sendWithinQuota(path: string): Promise<HttpResponse> {
    const { http, headers } = await this.#open();
    for (let refusals = 0; ; refusals++) {
      while (Date.now() < this.#pausedUntil) await this.#pause(this.#pausedUntil - Date.now());
      const reply = await http.send({ method: 'GET', path, headers });
      const asked = retryAfterMs(reply);
      if (asked > MAX_RETRY_AFTER_MS) {
        throw failure(`Vault asks for a pause of ${Math.round(asked / 1000)} s (${reply.status}). Run again after it.`);
      }
      const isRefused = reply.status === 429;
      this.#refusedSince = isRefused ? (this.#refusedSince ?? Date.now()) : undefined;
      if (Date.now() - (this.#refusedSince ?? Infinity) > QUOTA_PATIENCE_MS) return reply;

      const own = isRefused ? Math.min(RETRY_DELAY_MS * 2 ** refusals, MAX_QUOTA_PAUSE_MS) : 0;
      this.#pausedUntil = Math.max(this.#pausedUntil, Date.now() + Math.max(asked, own));
      if (!isRefused) return reply;
    }
  }

  #pause(ms: number): Promise<void> {
    return sleep(ms, undefined, { signal: this.#access.signal }).catch(() => {
      throw new GrafsyncError('interrupted', 'the run was interrupted.');
    });
  }

  #open() {
    return (this.#session ??= readVaultSettings(this.#access.env).then(async (settings) => {
      const http = await this.#access.openHttp(settings.server).catch((cause: unknown) => {
        const isAuthority = cause instanceof GrafsyncError && cause.code === 'bad-ca-cert';
        throw isAuthority ? failure(`${cause.message} Check VAULT_CACERT and VAULT_CAPATH.`) : cause;
      });
      return { ...settings, http };
    }));
  }
}

function describeStatus(status: number): string {
  if (status === 429)
    return "Vault's rate limit admitted no request for a minute (429). Raise its quota, or try later.";
  if (status === 503) return 'Vault is sealed or in maintenance (503). Unseal it or try later.';
  if (status >= 300 && status < 400) return `Vault redirected (${status}). Point VAULT_ADDR at the active node.`;
  return `Vault answered ${status}.`;
}

import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Environment } from '../../model/declared.js';
import { describeFileProblem, GrafsyncError } from '../../model/errors.js';
import { type HttpConnection, isHeaderValue } from '../../model/http.js';
import { type Json, parseJson } from '../../model/json.js';
import { Secret } from '../../model/secret.js';
import type { StoreAccess } from './types.js';

const ATTEMPTS = 4;
const RETRY_DELAY_MS = 150;

export interface VaultReply {
  status: 200 | 403 | 404;
  json: Json | undefined;
  body: Secret;
}

interface Session {
  http: HttpConnection;
  headers: Record<string, string>;
}

const failure = (why: string) => new GrafsyncError('store-failed', why);

/** Reads from the server that the usual variables name. A reference cannot choose the address or the token. */
export class VaultApi {
  readonly #access: StoreAccess;
  #session: Promise<Session> | undefined;

  constructor(access: StoreAccess) {
    this.#access = access;
  }

  async get(path: string): Promise<VaultReply> {
    const { http, headers } = await (this.#session ??= this.#open());
    const request = { method: 'GET', path: `/v1/${path.split('/').map(encodeURIComponent).join('/')}`, headers };
    for (let attempt = 1; ; attempt++) {
      const last = attempt === ATTEMPTS;
      const reply = await this.#access
        .limit(() => http.send(request))
        .catch((cause: unknown) => {
          if (last || !(cause instanceof GrafsyncError) || cause.code !== 'connection-broken') throw cause;
        });
      if (reply) {
        const { status, body } = reply;
        if (status === 200 || status === 403 || status === 404)
          return { status, json: parseJson(body), body: new Secret(body) };
        if (last || !(status === 412 || status === 429 || status >= 500)) throw failure(describeStatus(status));
      }
      await sleep(RETRY_DELAY_MS * 2 ** attempt * Math.random());
    }
  }

  async #open(): Promise<Session> {
    const { env, openHttp } = this.#access;
    const setting = (name: string) =>
      prefixesOf(env)
        .map((prefix) => env[prefix + name]?.trim())
        .find(Boolean);
    const url = setting('ADDR');
    if (!url) throw failure('VAULT_ADDR is not set.');
    const token = setting('TOKEN') ?? (await readLoginToken(env.HOME));
    if (!token) throw failure('VAULT_TOKEN is not set.');

    const namespace = setting('NAMESPACE');
    const headers = {
      'x-vault-token': token,
      'x-vault-request': 'true',
      ...(namespace ? { 'x-vault-namespace': namespace } : {}),
    };
    if (!Object.values(headers).every(isHeaderValue)) {
      throw failure('VAULT_TOKEN or VAULT_NAMESPACE holds a line break or another character that cannot be sent.');
    }
    const caFile = setting('CACERT');
    const caPem = caFile
      ? await readFile(caFile, 'utf8').catch((cause: unknown) => {
          throw failure(`VAULT_CACERT cannot be read: ${describeFileProblem(cause)}.`);
        })
      : undefined;
    return { http: await openHttp({ url, caPem }), headers };
  }
}

/** With two servers in the environment, the token of one must not go to the other. */
function prefixesOf({ VAULT_ADDR, BAO_ADDR }: Environment): string[] {
  if (!VAULT_ADDR?.trim()) return ['BAO_', 'VAULT_'];
  return BAO_ADDR && BAO_ADDR !== VAULT_ADDR ? ['VAULT_'] : ['VAULT_', 'BAO_'];
}

/** Where `vault login` leaves its token. */
async function readLoginToken(home: string | undefined): Promise<string> {
  return home ? (await readFile(join(home, '.vault-token'), 'utf8').catch(() => '')).trim() : '';
}

function describeStatus(status: number): string {
  if (status === 503) return 'Vault is sealed or in maintenance (503). Unseal it or try later.';
  if (status >= 300 && status < 400) return `Vault redirected (${status}). Point VAULT_ADDR at the active node.`;
  return `Vault answered ${status}.`;
}

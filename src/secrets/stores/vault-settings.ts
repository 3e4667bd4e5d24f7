import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Environment } from '../../model/declared.js';
import { GrafsyncError } from '../../model/errors.js';
import { isHeaderValue, type Server } from '../../model/http.js';

export interface VaultSettings {
  server: Server;
  headers: Record<string, string>;
  /** Without one, only an Agent that adds its own will answer. */
  hasToken: boolean;
}

/** From the variables that the `vault` and `bao` commands read. */
export async function readVaultSettings(env: Environment): Promise<VaultSettings> {
  const setting = (name: string) =>
    prefixesOf(env)
      .map((prefix) => env[prefix + name]?.trim())
      .find(Boolean);
  const address = addressOf(env, 'VAULT_') || addressOf(env, 'BAO_');
  if (!address) throw new GrafsyncError('store-failed', 'VAULT_ADDR is not set.');

  const token = setting('TOKEN') ?? (await readLoginToken(env.HOME));
  const namespace = setting('NAMESPACE');
  const headers = {
    'x-vault-request': 'true',
    ...(token ? { 'x-vault-token': token } : {}),
    ...(namespace ? { 'x-vault-namespace': namespace } : {}),
  };
  if (!Object.values(headers).every(isHeaderValue)) {
    throw new GrafsyncError(
      'store-failed',
      'VAULT_TOKEN or VAULT_NAMESPACE holds a line break or another character that cannot be sent.',
    );
  }
  const pem = (name: string) => ({ name: `VAULT_${name}`, value: setting(name) });
  const tls = {
    caPaths: [setting('CACERT'), setting('CAPATH')].filter((path) => path !== undefined),
    caSetting: 'VAULT_CACERT or VAULT_CAPATH',
    client: { cert: pem('CLIENT_CERT'), key: pem('CLIENT_KEY') },
  };
  const socketPath = /^unix:\/\/(.+)/.exec(address)?.[1];
  const server = socketPath === undefined ? { url: address, tls } : { url: 'http://localhost', socketPath };
  return { server, headers, hasToken: token !== '' };
}

function addressOf(env: Environment, prefix: string): string | undefined {
  return env[`${prefix}AGENT_ADDR`]?.trim() || env[`${prefix}ADDR`]?.trim();
}

/** With two servers in the environment, the token of one must not go to the other. */
function prefixesOf(env: Environment): string[] {
  const [vault, bao] = [addressOf(env, 'VAULT_'), addressOf(env, 'BAO_')];
  if (!vault) return ['BAO_', 'VAULT_'];
  return bao && bao !== vault ? ['VAULT_'] : ['VAULT_', 'BAO_'];
}

/** Where `vault login` leaves its token. */
async function readLoginToken(home: string | undefined): Promise<string> {
  return home ? (await readFile(join(home, '.vault-token'), 'utf8').catch(() => '')).trim() : '';
}

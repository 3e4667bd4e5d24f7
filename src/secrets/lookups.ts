import { readFile, stat } from 'node:fs/promises';
import pLimit, { type LimitFunction } from 'p-limit';
import type { AwsIdentity } from '../model/aws.js';
import { describeFileProblem, GrafsyncError } from '../model/errors.js';
import { remembered } from '../model/memo.js';
import { Secret } from '../model/secret.js';
import type { Store, StoreAccess, StoredSecret, StoreName, StoreReference } from './stores/types.js';

const MAX_FILE_BYTES = 1024 * 1024;

/** A store's code, and with it the AWS SDK, is loaded when a reference first names it. */
const STORES: Record<StoreName, (access: StoreAccess, aws: AwsIdentity) => Promise<Store>> = {
  secretsmanager: async (access, aws) => new (await import('./stores/secrets-manager.js')).SecretsManager(access, aws),
  ssm: async (access, aws) => new (await import('./stores/parameter-store.js')).ParameterStore(access, aws),
  vault: async (access) => new (await import('./stores/vault.js')).Vault(access),
};

/** Reads files and stored secrets, each at most once, however many entries and workspaces name it. */
export class Lookups {
  readonly #access: StoreAccess;
  readonly #limit: LimitFunction;
  /** Each AWS identity has stores of its own: under another, the same name is another secret, or a denied one. */
  readonly #stores = new Map<AwsIdentity | undefined, Map<StoreName, Promise<Store>>>();
  readonly #files = new Map<string, Promise<StoredSecret>>();

  constructor(access: Omit<StoreAccess, 'limit' | 'signal'>, concurrency: number, signal: AbortSignal | undefined) {
    this.#limit = pLimit(concurrency);
    const limit: StoreAccess['limit'] = (request) =>
      this.#limit(() => {
        if (signal?.aborted) throw new GrafsyncError('interrupted', 'the run was interrupted.');
        return request();
      });
    this.#access = { ...access, signal, limit };
  }

  async stored(name: StoreName, reference: StoreReference, aws: AwsIdentity): Promise<StoredSecret> {
    const stores = remembered(
      this.#stores,
      name === 'vault' ? undefined : aws,
      () => new Map<StoreName, Promise<Store>>(),
    );
    const store = await remembered(stores, name, () => STORES[name](this.#access, aws));
    return store.read(reference);
  }

  file(path: string): Promise<StoredSecret> {
    return remembered(this.#files, path, () => this.#limit(readSecretFile, path));
  }
}

async function readSecretFile(path: string): Promise<StoredSecret> {
  const unreadable = (why: string) => new GrafsyncError('unreadable-file', why);
  const failed = (cause: unknown) => {
    throw unreadable(`${describeFileProblem(cause)}. The path is relative to the file that names it.`);
  };
  const info = await stat(path).catch(failed);
  if (!info.isFile() || info.size > MAX_FILE_BYTES) throw unreadable('it is not a regular file of at most 1 MiB.');
  const bytes = await readFile(path).catch(failed);
  const encoding = bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf-16le' : 'utf-8';
  try {
    return { value: new Secret(new TextDecoder(encoding, { fatal: true }).decode(bytes).trim()) };
  } catch {
    throw unreadable('it is not text. Save it as UTF-8.');
  }
}

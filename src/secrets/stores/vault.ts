import { GrafsyncError } from '../../model/errors.js';
import { isJsonObject, numberAt, type Path, textAt, valueAt } from '../../model/json.js';
import { remembered } from '../../model/memo.js';
import type { Secret } from '../../model/secret.js';
import { parseVaultPath } from './arguments.js';
import { secretField } from './json-field.js';
import type { Store, StoreAccess, StoredSecret, StoreReference } from './types.js';
import { VaultApi, type VaultReply } from './vault-api.js';

interface Mount {
  /** Ends with a slash. */
  path: string;
  versioned: boolean;
}

interface VaultSecret {
  body: Secret;
  /** Where the secret's fields stand in the body. */
  fieldsAt: Path;
  version?: string | undefined;
}

/** The key-value engines, versions 1 and 2, of Vault and OpenBao. */
export class Vault implements Store {
  readonly #api: VaultApi;
  readonly #mounts = new Map<string, Promise<Mount | undefined>>();
  readonly #secrets = new Map<string, Promise<VaultSecret>>();

  constructor(access: StoreAccess) {
    this.#api = new VaultApi(access);
  }

  async read({ argument }: StoreReference): Promise<StoredSecret> {
    const { path, field } = parseVaultPath(argument);
    const { body, fieldsAt, version } = await remembered(this.#secrets, path, () => this.#fetch(path));
    return { value: secretField(body, fieldsAt, field), version };
  }

  async #fetch(path: string): Promise<VaultSecret> {
    const firstSegment = path.slice(0, path.indexOf('/') + 1);
    const askedBefore = this.#mounts.has(firstSegment);
    const known = await remembered(this.#mounts, firstSegment, () => this.#findMount(path));
    // A mount may hold slashes, so what was found, or denied, for a path that starts alike may not hold for this one.
    const mount = !askedBefore || (known && path.startsWith(known.path)) ? known : await this.#findMount(path);
    const candidates = mount ? [mount] : [true, false].map((versioned) => ({ path: firstSegment, versioned }));

    const replies: VaultReply[] = [];
    for (const { path: prefix, versioned } of candidates) {
      const reply = await this.#api.get(versioned ? `${prefix}data/${path.slice(prefix.length)}` : path);
      if (reply.status === 200) return decode(reply, versioned);
      if (isJsonObject(valueAt(reply.json, 'data', 'metadata'))) throw goneVersion(reply);
      replies.push(reply);
    }
    if (replies.some(({ status }) => status === 404)) {
      throw new GrafsyncError(
        'secret-not-found',
        'Vault has no such secret. Give its path as "vault kv get" takes it.',
      );
    }
    throw new GrafsyncError(
      'store-failed',
      (await this.#api.hasToken())
        ? 'Vault denied access. Check that the token is valid and may read that path.'
        : "Vault denied access, and VAULT_TOKEN is not set. Set it, or check the Agent's auto-auth and its policy.",
    );
  }

  /** The route is internal and may be denied; then the first segment is taken for the mount. */
  async #findMount(path: string): Promise<Mount | undefined> {
    const { status, json } = await this.#api.get(`sys/internal/ui/mounts/${path}`);
    // A mount in a child namespace is named from the root, while `path` starts at VAULT_NAMESPACE.
    const segments = textAt(json, 'data', 'path').split('/');
    const mountPath = segments
      .map((_, skipped) => segments.slice(skipped).join('/'))
      .find((tail) => tail.endsWith('/') && path.startsWith(tail));
    if (status !== 200 || mountPath === undefined) return undefined;
    return { path: mountPath, versioned: textAt(json, 'data', 'options', 'version') === '2' };
  }
}

/** The path is right, and its latest version has only its metadata left. */
function goneVersion({ json }: VaultReply): GrafsyncError {
  const why =
    valueAt(json, 'data', 'metadata', 'destroyed') === true
      ? 'its latest version was destroyed. Store a new one.'
      : 'its latest version was deleted. Store a new one, or bring it back with "vault kv undelete".';
  return new GrafsyncError('secret-not-found', why);
}

function decode({ json, body }: VaultReply, versioned: boolean): VaultSecret {
  if (textAt(json, 'lease_id') !== '') {
    throw new GrafsyncError(
      'store-failed',
      'it is a dynamic secret, whose lease would run out while Grafana uses it. Use one from a KV engine.',
    );
  }
  const fieldsAt = versioned ? ['data', 'data'] : ['data'];
  if (!isJsonObject(valueAt(json, ...fieldsAt))) {
    throw new GrafsyncError('store-failed', "the reply was not Vault's JSON. Check VAULT_ADDR and any proxy.");
  }
  const version = versioned ? numberAt(json, 'data', 'metadata', 'version') : undefined;
  if (version === undefined) return { body, fieldsAt };
  return { body, fieldsAt, version: `${version} ${textAt(json, 'data', 'metadata', 'created_time')}` };
}

import type { Secret } from '../../model/secret.js';

export type StoreName = 'secretsmanager' | 'ssm' | 'vault';

export interface StoreReference {
  store: StoreName;
  /** What stands between the braces, with its variables expanded. */
  argument: string;
  /** The AWS region for a plain name. An ARN's own region wins; without either, the SDK's default. */
  region?: string | undefined;
}

export interface StoredSecret {
  value: Secret;
  /** The store's version id and time, which change on every rotation. Vault KV v1 has none. */
  version?: string | undefined;
}

import type { Environment } from '../../model/declared.js';
import type { OpenHttp } from '../../model/http.js';
import type { Secret } from '../../model/secret.js';

export type StoreName = 'secretsmanager' | 'ssm' | 'vault';

export interface StoreReference {
  /** What stands between the braces, with its variables expanded. */
  argument: string;
  /** The AWS region for a plain name. An ARN's own region wins; without either, the SDK's default. */
  region: string | undefined;
}

export interface StoredSecret {
  value: Secret;
  /** The store's version id and time, which change on every rotation. Files and Vault KV v1 have none. */
  version?: string | undefined;
}

export interface Store {
  /** Rejects with a GrafsyncError whose message follows "Cannot read <reference>: ". */
  read(reference: StoreReference): Promise<StoredSecret>;
}

export interface StoreAccess {
  env: Environment;
  openHttp: OpenHttp;
  /** Ends a pause between attempts. */
  signal: AbortSignal | undefined;
  /** Bounds the requests in flight over all stores. */
  limit: <Result>(request: () => Promise<Result>) => Promise<Result>;
}

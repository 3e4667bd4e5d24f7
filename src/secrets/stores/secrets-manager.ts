import { isUtf8 } from 'node:buffer';
import { GetSecretValueCommand, SecretsManagerClient } from '@aws-sdk/client-secrets-manager';
import { awsErrorName } from '../../model/aws-errors.js';
import type { AwsIdentity } from '../../model/aws.js';
import { GrafsyncError } from '../../model/errors.js';
import { isJsonObject, parseJson } from '../../model/json.js';
import { remembered } from '../../model/memo.js';
import { Secret } from '../../model/secret.js';
import { parseSecretId } from './arguments.js';
import { notFoundIn, regionOf, storeFailure } from './aws.js';
import { secretField } from './json-field.js';
import type { Store, StoreAccess, StoredSecret, StoreReference } from './types.js';

/** One GetSecretValue per secret: the batch call would need a further permission. */
export class SecretsManager implements Store {
  readonly #access: StoreAccess;
  readonly #identity: AwsIdentity;
  readonly #clients = new Map<string | undefined, Promise<SecretsManagerClient>>();
  readonly #secrets = new Map<string, Promise<StoredSecret>>();

  constructor(access: StoreAccess, identity: AwsIdentity) {
    this.#access = access;
    this.#identity = identity;
  }

  async read({ argument, region: fallbackRegion }: StoreReference): Promise<StoredSecret> {
    const { id, key } = parseSecretId(argument);
    const region = regionOf(id, fallbackRegion);
    const secret = await remembered(this.#secrets, `${region} ${id}`, () => this.#fetch(id, region));
    if (key === undefined) return secret;

    if (!isJsonObject(parseJson(secret.value.reveal()))) {
      throw new GrafsyncError('store-failed', 'the secret is not a JSON object. Drop the "#key" to use all of it.');
    }
    return { value: secretField(secret.value, [], key), version: secret.version };
  }

  async #fetch(id: string, region: string | undefined): Promise<StoredSecret> {
    const client = await remembered(this.#clients, region, () => this.#identity.client(SecretsManagerClient, region));
    try {
      const reply = await this.#access.limit(() => client.send(new GetSecretValueCommand({ SecretId: id })));
      const bytes = Buffer.from(reply.SecretBinary ?? []);
      if (!isUtf8(bytes)) throw new GrafsyncError('store-failed', 'the secret is binary, and Grafana takes only text.');
      return {
        value: new Secret(reply.SecretString ?? bytes.toString()),
        version: reply.VersionId && `${reply.VersionId} ${reply.CreatedDate?.getTime()}`,
      };
    } catch (cause) {
      if (awsErrorName(cause) === 'ResourceNotFoundException') throw notFoundIn(await client.config.region());
      throw storeFailure(cause, 'secretsmanager:GetSecretValue');
    }
  }
}

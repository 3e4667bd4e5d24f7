import { setImmediate as nextTurn } from 'node:timers/promises';
import { GetParametersCommand, SSMClient } from '@aws-sdk/client-ssm';
import { awsErrorName } from '../../model/aws-errors.js';
import type { AwsIdentity } from '../../model/aws.js';
import { GrafsyncError } from '../../model/errors.js';
import { remembered } from '../../model/memo.js';
import { Secret } from '../../model/secret.js';
import { notFoundIn, regionOf, storeFailure } from './aws.js';
import type { Store, StoreAccess, StoredSecret, StoreReference } from './types.js';

const BATCH_SIZE = 10;

type Results = Map<string, StoredSecret | GrafsyncError>;

interface Batch {
  names: string[];
  results: Promise<Results>;
}

export class ParameterStore implements Store {
  readonly #access: StoreAccess;
  readonly #identity: AwsIdentity;
  readonly #clients = new Map<string | undefined, Promise<SSMClient>>();
  readonly #openBatches = new Map<string | undefined, Batch>();
  readonly #batchByParameter = new Map<string, Batch>();

  constructor(access: StoreAccess, identity: AwsIdentity) {
    this.#access = access;
    this.#identity = identity;
  }

  async read({ argument: name, region: fallbackRegion }: StoreReference): Promise<StoredSecret> {
    const region = regionOf(name, fallbackRegion);
    const batch = remembered(this.#batchByParameter, `${region} ${name}`, () => this.#enqueue(name, region));
    const result = (await batch.results).get(name) ?? notFoundIn(await (await this.#client(region)).config.region());
    if (result instanceof GrafsyncError) throw result;
    return result;
  }

  /** Names that are asked for in one turn of the event loop share their requests. */
  #enqueue(name: string, region: string | undefined): Batch {
    const batch = remembered(this.#openBatches, region, () => {
      const names: string[] = [];
      const results = nextTurn().then(() => {
        if (this.#openBatches.get(region)?.names === names) this.#openBatches.delete(region);
        return this.#fetch(names, region);
      });
      return { names, results };
    });
    if (batch.names.push(name) === BATCH_SIZE) this.#openBatches.delete(region);
    return batch;
  }

  #client(region: string | undefined): Promise<SSMClient> {
    return remembered(this.#clients, region, () => this.#identity.client(SSMClient, region));
  }

  async #fetch(names: string[], region: string | undefined): Promise<Results> {
    try {
      const client = await this.#client(region);
      const command = new GetParametersCommand({ Names: names, WithDecryption: true });
      const reply = await this.#access.limit(() => client.send(command));
      const results: Results = new Map();
      for (const { Name, ARN, Selector = '', Value = '', Version, LastModifiedDate } of reply.Parameters ?? []) {
        const version = Version === undefined ? undefined : `${Version} ${LastModifiedDate?.getTime()}`;
        const suffix = Selector === '' || Selector.startsWith(':') ? Selector : `:${Selector}`;
        for (const id of [Name, ARN]) results.set(`${id}${suffix}`, { value: new Secret(Value), version });
      }
      for (const name of reply.InvalidParameters ?? []) results.delete(name);
      return results;
    } catch (cause) {
      // One denied or malformed name fails its whole batch, so ask singly to blame the right line.
      if (names.length > 1 && /^(AccessDenied|Validation|InvalidKeyId)/.test(awsErrorName(cause))) {
        const singles = await Promise.all(names.map((name) => this.#fetch([name], region)));
        return new Map(singles.flatMap((results) => [...results]));
      }
      return new Map(names.map((name) => [name, storeFailure(cause, 'ssm:GetParameters')]));
    }
  }
}

import { randomUUID } from 'node:crypto';
import { ACCOUNT, type AwsCall, awsError, type AwsReply, type FakeAws, REGION } from './fake-aws.js';

interface StoredSecret {
  name: string;
  region: string;
  arn: string;
  value: string | Uint8Array;
  versionId: string;
  createdAt: number;
}

/** A plain name means the caller's own account. */
function isNamed({ name, arn }: { name: string; arn: string }, id: string, account: string) {
  return id === arn || (id === name && arn.split(':')[4] === account);
}

export class FakeSecretsManager {
  /** The ids that IAM denies. */
  readonly denied = new Set<string>();
  readonly #secrets: StoredSecret[] = [];

  constructor(aws: FakeAws) {
    aws.services.set('secretsmanager', (call) => this.#handle(call));
  }

  /** Stores a new version and returns the ARN. An object is stored as JSON. */
  put(name: string, content: string | object, region = REGION, account = ACCOUNT) {
    const arn = `arn:aws:secretsmanager:${region}:${account}:secret:${name}-AbCdEf`;
    const value = typeof content === 'string' || Buffer.isBuffer(content) ? content : JSON.stringify(content);
    this.#secrets.push({ name, region, arn, value, versionId: randomUUID(), createdAt: Date.now() / 1000 });
    return arn;
  }

  #handle({ operation, region, account, input }: AwsCall): AwsReply {
    const id = String(input.SecretId);
    if (operation !== 'GetSecretValue' || this.denied.has(id)) return awsError(400, 'AccessDeniedException');
    if (!/^[\w/+=.@:!-]{1,2048}$/.test(id)) return awsError(400, 'ValidationException');
    const found = this.#secrets.findLast((secret) => secret.region === region && isNamed(secret, id, account));
    if (!found) return awsError(400, 'ResourceNotFoundException');
    const { arn, name, value, versionId, createdAt } = found;
    const content =
      typeof value === 'string' ? { SecretString: value } : { SecretBinary: Buffer.from(value).toString('base64') };
    return {
      body: {
        ARN: arn,
        Name: name,
        VersionId: versionId,
        VersionStages: ['AWSCURRENT'],
        CreatedDate: createdAt,
        ...content,
      },
    };
  }
}

interface Parameter {
  name: string;
  region: string;
  arn: string;
  value: string;
  version: number;
  label: string | undefined;
  modifiedAt: number;
}

/** Every parameter is a SecureString. */
export class FakeSsm {
  /** The names that IAM denies. One of them fails its whole request. */
  readonly denied = new Set<string>();
  #parameters: Parameter[] = [];
  #clock = 1_700_000_000;

  constructor(aws: FakeAws) {
    aws.services.set('ssm', (call) => this.#handle(call));
  }

  /** Stores a new version and returns the ARN. */
  put(
    name: string,
    value: string,
    { region = REGION, account = ACCOUNT, label = undefined as string | undefined } = {},
  ) {
    const arn = `arn:aws:ssm:${region}:${account}:parameter/${name.replace(/^\//, '')}`;
    const version = this.#parameters.filter((parameter) => parameter.arn === arn).length + 1;
    this.#parameters.push({ name, region, arn, value, version, label, modifiedAt: this.#clock++ });
    return arn;
  }

  /** A parameter that is put again starts at version 1. */
  remove(name: string) {
    this.#parameters = this.#parameters.filter((parameter) => parameter.name !== name);
  }

  #handle({ operation, region, account, input }: AwsCall): AwsReply {
    const names = (input.Names ?? []) as string[];
    if (operation !== 'GetParameters' || names.some((name) => this.denied.has(name))) {
      return awsError(400, 'AccessDeniedException');
    }
    if (names.length < 1 || names.length > 10 || names.some((name) => !/^[\w./:-]+$/.test(name))) {
      return awsError(400, 'ValidationException');
    }
    const found = names.map((asked) => {
      const [, id, selector] = /^((?:arn(?::[^:]*){4}:)?[^:]+)(?::(.+))?$/.exec(asked) ?? [];
      const parameter = this.#parameters.findLast(
        (one) =>
          one.region === region &&
          isNamed(one, id, account) &&
          (selector === undefined || [one.label, String(one.version)].includes(selector)),
      );
      return (
        parameter && {
          Name: parameter.name,
          ARN: parameter.arn,
          Type: 'SecureString',
          Selector: selector && `:${selector}`,
          Value: input.WithDecryption === true ? parameter.value : 'AQICAHciphertext',
          Version: parameter.version,
          LastModifiedDate: parameter.modifiedAt,
        }
      );
    });
    return {
      body: {
        Parameters: found.filter((one) => one !== undefined).sort((a, b) => a.Name.localeCompare(b.Name)),
        InvalidParameters: names.filter((_, index) => !found[index]),
      },
    };
  }
}

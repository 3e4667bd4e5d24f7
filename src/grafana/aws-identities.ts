import type { AwsClient, AwsClientConfig, AwsCredentials, AwsIdentity, AwsRequestHandler } from '../model/aws.js';
import type { AwsSettings, Environment } from '../model/declared.js';
import { GrafsyncError } from '../model/errors.js';
import { unlessInterrupted } from '../model/interruption.js';
import { remembered } from '../model/memo.js';

const MAX_ATTEMPTS = 5;
const RENEW_BEFORE_MS = 60_000;
/** Long enough that one run does not repeat a failed sign-in for each workspace. */
const KEEP_FAILURE_MS = 30_000;

interface Surroundings {
  env: Environment;
  requestHandler: AwsRequestHandler;
  signal: AbortSignal;
}

/** The AWS identities of one run. Nothing is loaded or asked until one of them is used. */
export class AwsIdentities {
  readonly #around: Surroundings;
  readonly #identities = new Map<string, SharedIdentity>();

  constructor(around: Surroundings) {
    this.#around = around;
  }

  of(settings: AwsSettings): AwsIdentity {
    return this.#of(settings);
  }

  #of({ profile, roleArn, externalId }: AwsSettings): SharedIdentity {
    return remembered(this.#identities, JSON.stringify([profile, roleArn, externalId]), () => {
      const assumer = roleArn === undefined ? undefined : this.#of({ profile });
      return new SharedIdentity({ profile, roleArn, externalId }, assumer, this.#around);
    });
  }
}

const refuse = () => Promise.reject(new GrafsyncError('aws-identity', "the workspace's aws setting has an error."));

/** For a workspace whose `aws` cannot be expanded. The job's own identity might read another account's secret. */
export const NO_IDENTITY: AwsIdentity = { signIn: refuse, client: refuse };

class SharedIdentity implements AwsIdentity {
  readonly #settings: AwsSettings;
  /** The identity that assumes this one's role. */
  readonly #assumer: SharedIdentity | undefined;
  readonly #around: Surroundings;
  #held: { credentials: Promise<AwsCredentials>; until: number } | undefined;

  constructor(settings: AwsSettings, assumer: SharedIdentity | undefined, around: Surroundings) {
    this.#settings = settings;
    this.#assumer = assumer;
    this.#around = around;
  }

  async signIn(region: string | undefined): Promise<void> {
    await unlessInterrupted(() => this.#credentials(region), this.#around.signal);
  }

  async client<Client extends AwsClient>(Service: new (config: AwsClientConfig) => Client, given: string | undefined) {
    const { profile } = this.#settings;
    const { requestHandler, env } = this.#around;
    const credentials = () => this.#credentials(region);
    const client = new Service({ region: given, profile, credentials, requestHandler, maxAttempts: MAX_ATTEMPTS });
    const region: string = await client.config.region().catch((cause: unknown) => {
      throw new GrafsyncError('aws-identity', describeRegionFailure(cause, profile ?? env.AWS_PROFILE));
    });
    await this.signIn(region);
    return client;
  }

  #credentials(region: string | undefined): Promise<AwsCredentials> {
    if (this.#held && Date.now() < this.#held.until) return this.#held.credentials;
    const held = (this.#held = { credentials: this.#obtain(region, this.#held !== undefined), until: Infinity });
    held.credentials.then(
      ({ expiration }) => (held.until = (expiration?.getTime() ?? Infinity) - RENEW_BEFORE_MS),
      () => (held.until = Date.now() + KEEP_FAILURE_MS),
    );
    return held.credentials;
  }

  async #obtain(region: string | undefined, isRenewal: boolean): Promise<AwsCredentials> {
    const assumer = this.#assumer && (await this.#assumer.#credentials(region));
    const { obtainCredentials } = await import('./aws-credentials.js');
    // A renewal is not interrupted, because the clean-up after an interrupt needs it.
    const interrupt = isRenewal ? undefined : this.#around.signal;
    return obtainCredentials(this.#settings, { ...this.#around, assumer, region, interrupt });
  }
}

function describeRegionFailure(cause: unknown, profile: string | undefined): string {
  const isMissing = cause instanceof Error && cause.message === 'Region is missing';
  if (!isMissing) return 'its AWS region is not a region, such as eu-west-1.';
  return `no AWS region is set. Set AWS_REGION${profile ? `, or check that the profile "${profile}" exists and has one` : ''}.`;
}

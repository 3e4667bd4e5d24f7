import { randomBytes } from 'node:crypto';
import {
  CreateWorkspaceServiceAccountTokenCommand,
  DescribeWorkspaceCommand,
  GrafanaClient as ControlPlane,
  paginateListWorkspaceServiceAccounts,
} from '@aws-sdk/client-grafana';
import { awsErrorName, describeAwsFailure } from '../model/aws-errors.js';
import type { AwsIdentity } from '../model/aws.js';
import type { AmgSettings } from '../model/declared.js';
import type { Diagnostic } from '../model/diagnostic.js';
import { GrafsyncError } from '../model/errors.js';
import { interrupted, unlessInterrupted } from '../model/interruption.js';
import type { Redactor } from '../model/redactor.js';
import { Secret } from '../model/secret.js';
import { type AmgAccount, PAGE_SIZE, TOKEN_PREFIX, TokenCleanup } from './amg-token-cleanup.js';
import { authorizationHeader, type Credentials } from './credentials.js';
import { hasCode } from './failures.js';

const TOKEN_SECONDS = 900;
const RENEW_AFTER_MS = 600_000;

/** Signs in to Amazon Managed Grafana with a short-lived token of an existing service account. */
export class AmgSession implements Credentials {
  readonly warnings: Diagnostic[] = [];
  readonly #aws: ControlPlane;
  readonly #cleanup: TokenCleanup;
  readonly #settings: AmgSettings;
  #redactor: Redactor;
  readonly #signal: AbortSignal;
  readonly #mintedIds: (string | undefined)[] = [];
  #account: AmgAccount = { workspaceId: '', serviceAccountId: '' };
  #key = new Secret('');
  #header = new Secret('');
  #mintedAt = 0;
  #renewal: Promise<void> | undefined;

  private constructor(aws: ControlPlane, settings: AmgSettings, redactor: Redactor, signal: AbortSignal) {
    this.#aws = aws;
    this.#cleanup = new TokenCleanup(aws, this.warnings);
    this.#settings = settings;
    this.#redactor = redactor;
    this.#signal = signal;
  }

  /** `signal` ends the sign-in, but never a mint: a token whose id is not heard cannot be deleted. */
  static async open(settings: AmgSettings, identity: AwsIdentity, redactor: Redactor, signal: AbortSignal) {
    const aws = await identity.client(ControlPlane, settings.region).catch((cause: unknown) => {
      throw hasCode(cause, 'aws-identity') ? signInFailure(settings, describeAwsFailure(cause, '')) : cause;
    });
    return new AmgSession(aws, settings, redactor, signal);
  }

  async findUrl(): Promise<string> {
    const command = new DescribeWorkspaceCommand({ workspaceId: this.#settings.workspaceId });
    const { workspace } = await this.#call('DescribeWorkspace', () => this.#aws.send(command));
    if (!workspace?.endpoint) throw this.#failure(`it has no endpoint yet (${workspace?.status}). Try again later.`);
    return workspace.endpoint.includes('://') ? workspace.endpoint : `https://${workspace.endpoint}`;
  }

  async signIn(): Promise<void> {
    this.#account = { workspaceId: this.#settings.workspaceId, serviceAccountId: await this.#findAccount() };
    await unlessInterrupted(() => this.#cleanup.sweep(this.#account), this.#signal);
    if (this.#signal.aborted) throw interrupted();
    await this.#mint();
  }

  /** Starts one more run on this sign-in, with no request in flight. An ageing token is replaced first. */
  async resume(redactor: Redactor): Promise<void> {
    await this.#renewal?.catch(() => undefined);
    this.#redactor = redactor;
    redactor.add(this.#key.reveal());
    this.#renewal = undefined;
    if (Date.now() - this.#mintedAt < RENEW_AFTER_MS) return;
    const replaced = this.#mintedIds.length;
    try {
      await this.#mint();
    } catch {
      // The old token may have minutes left. Once Grafana rejects it, `renew` tells why there is no other.
      return;
    }
    for (const id of this.#mintedIds.splice(0, replaced)) await this.#cleanup.delete(this.#account, id);
    await this.#cleanup.sweep(this.#account);
  }

  header(): Secret {
    return this.#header;
  }

  /** Mints one more token at most in a run, however many requests find the first one expired. */
  async renew(rejected: Secret): Promise<boolean> {
    await (this.#renewal ??= this.#deleteMinted().then(() => this.#mint()));
    return rejected !== this.#header;
  }

  /** A request still in flight may be rejected from now on, and must not mint a token that nobody deletes. */
  async signOut(): Promise<void> {
    await (this.#renewal ??= Promise.resolve()).catch(() => undefined);
    await this.#deleteMinted();
  }

  async #deleteMinted(): Promise<void> {
    for (const id of this.#mintedIds.splice(0)) await this.#cleanup.delete(this.#account, id);
  }

  async #findAccount(): Promise<string> {
    const { workspaceId, serviceAccount } = this.#settings;
    const accounts = await this.#call('ListWorkspaceServiceAccounts', async () => {
      const found = [];
      for await (const page of paginateListWorkspaceServiceAccounts(
        { client: this.#aws, pageSize: PAGE_SIZE },
        { workspaceId },
      )) {
        found.push(...(page.serviceAccounts ?? []));
      }
      return found;
    });
    const account =
      accounts.find(({ name }) => name === serviceAccount) ?? accounts.find(({ id }) => id === serviceAccount);
    if (!account?.id) {
      throw this.#failure(
        `it has no service account "${serviceAccount}". Create one with the ADMIN role ("aws grafana create-workspace-service-account"); grafsync never does, because AWS bills each.`,
      );
    }
    // AWS types this flag as a string.
    if (String(account.isDisabled) === 'true')
      throw this.#failure(`the service account "${serviceAccount}" is disabled. Enable it.`);
    return account.id;
  }

  async #mint(attemptsLeft = 2): Promise<void> {
    const name = `${TOKEN_PREFIX}${Date.now()}-${randomBytes(6).toString('hex')}`;
    const command = new CreateWorkspaceServiceAccountTokenCommand({
      ...this.#account,
      name,
      secondsToLive: TOKEN_SECONDS,
    });
    try {
      const { serviceAccountToken: token, $metadata } = await this.#aws.send(command);
      if (!token?.key) throw new SyntaxError('The reply holds no key.');
      this.#mintedIds.push(token.id);
      this.#header = authorizationHeader(token.key, this.#redactor);
      this.#key = new Secret(token.key);
      this.#mintedAt = Date.now();
      if ($metadata.attempts !== 1)
        await this.#cleanup.deleteWhere(this.#account, (other) => other.name === name && other.id !== token.id);
    } catch (cause) {
      const kind = awsErrorName(cause);
      // A lost reply leaves a token whose key nobody has. The SDK's retry then clashes with its name, or the quota.
      const lost = kind.startsWith('AccessDenied')
        ? 0
        : await this.#cleanup.deleteWhere(this.#account, (token) => token.name === name);
      if ((lost > 0 || kind === 'ConflictException') && attemptsLeft > 1) return this.#mint(attemptsLeft - 1);
      throw this.#failure(
        kind === 'ServiceQuotaExceededException'
          ? 'it has reached its quota of 100 tokens, expired ones included. Delete some of them.'
          : describeAwsFailure(cause, 'grafana:CreateWorkspaceServiceAccountToken'),
      );
    }
  }

  async #call<Result>(operation: string, send: () => Promise<Result>): Promise<Result> {
    try {
      return await unlessInterrupted(send, this.#signal);
    } catch (cause) {
      if (hasCode(cause, 'interrupted')) throw cause;
      if (awsErrorName(cause) !== 'ResourceNotFoundException')
        throw this.#failure(describeAwsFailure(cause, `grafana:${operation}`));
      throw this.#failure(`it does not exist in ${await this.#aws.config.region()}. Check its id, region and account.`);
    }
  }

  #failure(why: string): GrafsyncError {
    return signInFailure(this.#settings, why);
  }
}

function signInFailure({ workspaceId }: AmgSettings, why: string): GrafsyncError {
  return new GrafsyncError('amg-sign-in', `Cannot sign in to the workspace ${workspaceId}: ${why}`);
}

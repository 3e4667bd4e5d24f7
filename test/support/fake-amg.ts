import type { Sandbox } from '../../src/sandbox/index.js';
import { ACCOUNT, type AwsCall, awsError, type AwsReply, type FakeAws, REGION } from './fake-aws.js';

export const WORKSPACE_ID = 'g-0123456789';

const TOKEN_QUOTA = 100;
const MAX_SECONDS_TO_LIVE = 2_592_000;

interface Token {
  id: string;
  accountId: string;
  name: string;
  key: string;
  secondsToLive: number;
  expiresAt: number;
}

/** The control plane of one Amazon Managed Grafana workspace. Its tokens are the sandbox's own. */
export class FakeAmg {
  region = REGION;
  endpoint: string | undefined;
  /** AWS may return fewer items than were asked for. */
  pageSize = 100;
  /** AWS does not document what a duplicate token name gives. */
  nameClash: AwsReply | undefined = awsError(409, 'ConflictException');
  /** How far AWS's clock is ahead of this machine's. */
  clockOffsetMs = 0;
  readonly accounts = [{ id: '7', name: 'grafsync', isDisabled: 'false', grafanaRole: 'ADMIN' }];
  /** Those that exist now, expired or not. */
  tokens: Token[] = [];
  /** All that clients ever asked for. */
  readonly minted: Token[] = [];
  /** The operations that IAM denies. */
  readonly denied = new Set<string>();
  readonly operations: string[] = [];
  readonly #sandbox: Sandbox;
  readonly #home: { workspaceId: string; account: string };
  #lastId = 0;

  constructor(aws: FakeAws, sandbox: Sandbox, { workspaceId = WORKSPACE_ID, account = ACCOUNT } = {}) {
    this.#home = { workspaceId, account };
    this.#sandbox = sandbox;
    this.endpoint = sandbox.url;
    const others = aws.services.get('grafana');
    aws.services.set('grafana', (call) => {
      if (others && !call.operation.includes(workspaceId)) return others(call);
      const reply = this.#handle(call);
      const date = new Date(Date.now() + this.clockOffsetMs).toUTCString();
      return reply === 'drop' ? reply : { ...reply, headers: { ...reply.headers, date } };
    });
  }

  /** With a negative life, it has already expired. */
  addToken(name: string, secondsToLive: number, accountId = '7'): Token {
    const isAdmin = this.accounts.find(({ id }) => id === accountId)?.grafanaRole === 'ADMIN';
    const key = this.#sandbox.addToken({ role: isAdmin ? 'Admin' : 'Viewer' });
    if (secondsToLive < 0) this.#sandbox.expireToken(key);
    const expiresAt = (Date.now() + this.clockOffsetMs) / 1000 + secondsToLive;
    const token = { id: String(++this.#lastId), accountId, name, key, secondsToLive, expiresAt };
    this.tokens.push(token);
    return token;
  }

  #handle({ operation: route, region, account, input }: AwsCall): AwsReply {
    const [method, path = ''] = route.split(' ');
    const [, , workspaceId, accounts, accountId, tokens, tokenId] = path.split('/');
    const noun = tokens ? 'WorkspaceServiceAccountToken' : accounts ? 'WorkspaceServiceAccount' : 'Workspace';
    const read = accounts ? `List${noun}s` : `Describe${noun}`;
    const operation = method === 'GET' ? read : `${method === 'POST' ? 'Create' : 'Delete'}${noun}`;
    this.operations.push(operation);

    if (this.denied.has(operation)) return awsError(403, 'AccessDeniedException');
    const isUnknownAccount = accountId !== undefined && !this.accounts.some(({ id }) => id === accountId);
    if (
      workspaceId !== this.#home.workspaceId ||
      account !== this.#home.account ||
      region !== this.region ||
      isUnknownAccount
    ) {
      return awsError(404, 'ResourceNotFoundException');
    }
    const own = this.tokens.filter((token) => token.accountId === accountId);
    switch (operation) {
      case 'DescribeWorkspace': {
        const status = this.endpoint ? 'ACTIVE' : 'CREATING';
        return { body: { workspace: { id: workspaceId, endpoint: this.endpoint, status } } };
      }
      case 'ListWorkspaceServiceAccounts':
        return this.#page('serviceAccounts', this.accounts, input);
      case 'ListWorkspaceServiceAccountTokens': {
        const summaries = own.map(({ id, name, expiresAt, secondsToLive }) => ({
          id,
          name,
          expiresAt,
          createdAt: expiresAt - Math.abs(secondsToLive),
        }));
        return this.#page('serviceAccountTokens', summaries, input);
      }
      case 'CreateWorkspaceServiceAccountToken':
        return this.#mint(accountId, String(input.name), Number(input.secondsToLive));
      case 'DeleteWorkspaceServiceAccountToken': {
        const token = own.find(({ id }) => id === tokenId);
        if (!token) return awsError(404, 'ResourceNotFoundException');
        this.tokens = this.tokens.filter((other) => other !== token);
        this.#sandbox.revokeToken(token.key);
        return { body: { workspaceId, serviceAccountId: accountId, tokenId } };
      }
      default:
        return awsError(403, 'AccessDeniedException');
    }
  }

  #mint(accountId: string, name: string, secondsToLive: number): AwsReply {
    if (name.length > 128 || !(secondsToLive >= 1 && secondsToLive <= MAX_SECONDS_TO_LIVE)) {
      return awsError(400, 'ValidationException');
    }
    if (this.tokens.length >= TOKEN_QUOTA) return awsError(402, 'ServiceQuotaExceededException');
    if (this.nameClash && this.tokens.some((token) => token.name === name)) return this.nameClash;
    const token = this.addToken(name, secondsToLive, accountId);
    this.minted.push(token);
    return { body: { serviceAccountToken: { id: token.id, name, key: token.key } } };
  }

  #page(key: string, items: object[], { maxResults = 100, nextToken = '' }: Record<string, unknown>): AwsReply {
    // A page token holds characters that a query must escape.
    const start = nextToken === '' ? 0 : Number(/^page\+\/(\d+)==$/.exec(String(nextToken))?.[1]);
    if (Number.isNaN(start) || Number(maxResults) < 1 || Number(maxResults) > 100) {
      return awsError(400, 'ValidationException');
    }
    const end = start + Math.min(Number(maxResults), this.pageSize);
    return { body: { [key]: items.slice(start, end), nextToken: end < items.length ? `page+/${end}==` : undefined } };
  }
}

import { createHash, createHmac } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';

export const ACCOUNT = '123456789012';
export const REGION = 'eu-west-1';
export const WEB_IDENTITY_TOKEN = 'a.web-identity.token';
export const TRUSTING_ROLE = `arn:aws:iam::${ACCOUNT}:role/grafsync`;

export const SSO_TOKEN = 'an-sso-access-token';

export interface AwsCall {
  /** `service`, `region` and `accessKeyId` come from the signature's credential scope. */
  service: string;
  region: string;
  accessKeyId: string;
  /** The account of that key. */
  account: string;
  /** X-Amz-Target without its prefix, or else the method and path. */
  operation: string;
  /** The JSON body and the query. */
  input: Record<string, unknown>;
}

/** `drop` closes the socket. */
export type AwsReply = { status?: number; headers?: Record<string, string>; body: object | string } | 'drop';

export function awsError(status: number, type: string, message = type): AwsReply {
  return { status, headers: { 'x-amzn-errortype': type }, body: { __type: type, message } };
}

/** What AWS's services share: one endpoint on loopback, SigV4, STS and the SSO portal. */
export class FakeAws {
  readonly calls: AwsCall[] = [];
  /** The calls of AssumeRole and of SSO, which are not among `calls`. */
  readonly signIns: AwsCall[] = [];
  /** By ARN, with the account that each trusts. SSO hands out any of them. */
  readonly roles = new Map<string, { trusts: string; externalId?: string }>();
  sessionSeconds = 3600;
  readonly #sessions = new Map<string, { account: string; token: string }>();
  readonly services = new Map<string, (call: AwsCall) => AwsReply>();
  /** Secret keys by access key id. */
  readonly keys = new Map([['AKIAFAKEFAKEFAKEFAKE', 'fake-secret-access-key']]);
  /** What a client needs to reach it. */
  readonly env: Record<string, string> = {
    AWS_ACCESS_KEY_ID: 'AKIAFAKEFAKEFAKEFAKE',
    AWS_SECRET_ACCESS_KEY: 'fake-secret-access-key',
    AWS_REGION: REGION,
  };
  intercept: ((call: AwsCall, handle: () => AwsReply) => AwsReply | Promise<AwsReply>) | undefined;
  peakInFlight = 0;
  #inFlight = 0;

  static async start() {
    const aws = new FakeAws();
    const server = createServer(async (request, response) => {
      aws.peakInFlight = Math.max(aws.peakInFlight, ++aws.#inFlight);
      const reply = await aws.#answer(request, await text(request));
      aws.#inFlight--;
      if (reply === 'drop') return void response.destroy();
      response.writeHead(reply.status ?? 200, { 'content-type': 'application/json', ...reply.headers });
      response.end(typeof reply.body === 'string' ? reply.body : JSON.stringify(reply.body));
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => server.close().closeAllConnections());
    aws.env.AWS_ENDPOINT_URL = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
    return aws;
  }

  async #answer(request: IncomingMessage, body: string): Promise<AwsReply> {
    if (body.includes('Action=AssumeRoleWithWebIdentity'))
      return this.#assumeWithWebIdentity(new URLSearchParams(body));

    const url = new URL(request.url ?? '/', 'http://127.0.0.1');
    if (url.pathname === '/federation/credentials') {
      const input = Object.fromEntries(url.searchParams);
      const call = { service: 'sso', region: '', accessKeyId: '', account: '', operation: 'GetRoleCredentials', input };
      return this.#serve(this.signIns, call, () => this.#ssoCredentials(request, input));
    }
    const isSts = body.includes('Action=AssumeRole');
    const [, accessKeyId = '', ...scope] =
      /Credential=(\w+)\/(\d+)\/([\w-]+)\/(\w+)\/(aws4_request)/.exec(request.headers.authorization ?? '') ?? [];
    const secretKey = this.keys.get(accessKeyId);
    const session = this.#sessions.get(accessKeyId);
    if (!secretKey || (session && session.token !== request.headers['x-amz-security-token'])) {
      return isSts ? stsError(403, 'InvalidClientTokenId') : awsError(403, 'UnrecognizedClientException');
    }
    if (!request.headers.authorization?.endsWith(signature(request, url, body, scope, secretKey))) {
      return awsError(403, 'InvalidSignatureException');
    }
    const [, region, service] = scope;
    const caller = { service, region, accessKeyId, account: session?.account ?? ACCOUNT };
    if (isSts) {
      const call = { ...caller, operation: 'AssumeRole', input: Object.fromEntries(new URLSearchParams(body)) };
      return this.#serve(this.signIns, call, () => this.#assumeRole(call));
    }
    const operation = request.headers['x-amz-target']?.toString().split('.')[1] ?? `${request.method} ${url.pathname}`;
    const input = { ...Object.fromEntries(url.searchParams), ...JSON.parse(body || '{}') };
    const call = { ...caller, operation, input };
    return this.#serve(
      this.calls,
      call,
      () => this.services.get(service)?.(call) ?? awsError(400, 'UnknownOperationException'),
    );
  }

  #serve(log: AwsCall[], call: AwsCall, handle: () => AwsReply) {
    log.push(call);
    return this.intercept ? this.intercept(call, handle) : handle();
  }

  #newSession(account: string) {
    const accessKeyId = `ASIASESSION${this.#sessions.size}`;
    const [secretAccessKey, sessionToken] = [`secret-of-${accessKeyId}`, `token-of-${accessKeyId}`];
    this.keys.set(accessKeyId, secretAccessKey);
    this.#sessions.set(accessKeyId, { account, token: sessionToken });
    return { accessKeyId, secretAccessKey, sessionToken, expiration: Date.now() + this.sessionSeconds * 1000 };
  }

  #ssoCredentials({ headers }: IncomingMessage, { account_id, role_name }: Record<string, string>): AwsReply {
    if (headers['x-amz-sso_bearer_token'] !== SSO_TOKEN) return awsError(401, 'UnauthorizedException');
    if (!this.roles.has(`arn:aws:iam::${account_id}:role/${role_name}`)) return awsError(403, 'ForbiddenException');
    return { body: { roleCredentials: this.#newSession(account_id) } };
  }

  #assumeRole({ account, input }: AwsCall): AwsReply {
    const role = this.roles.get(String(input.RoleArn));
    if (role?.trusts !== account || (role.externalId && role.externalId !== input.ExternalId)) {
      return stsError(403, 'AccessDenied');
    }
    return stsCredentials('AssumeRole', this.#newSession(String(input.RoleArn).split(':')[4]));
  }

  #assumeWithWebIdentity(form: URLSearchParams): AwsReply {
    const token = form.get('WebIdentityToken') ?? '';
    if (token !== WEB_IDENTITY_TOKEN) return stsError(400, 'InvalidIdentityToken', token);
    if (form.get('RoleArn') !== TRUSTING_ROLE) return stsError(403, 'AccessDenied', token);
    this.keys.set('ASIAASSUMED', 'assumed-secret-key');
    return stsCredentials('AssumeRoleWithWebIdentity', {
      accessKeyId: 'ASIAASSUMED',
      secretAccessKey: 'assumed-secret-key',
      sessionToken: 'assumed-session-token',
      expiration: Date.now() + 3_600_000,
    });
  }
}

const XML = { 'content-type': 'text/xml' };

function stsError(status: number, code: string, message = code): AwsReply {
  const body = `<ErrorResponse><Error><Code>${code}</Code><Message>${message}</Message></Error></ErrorResponse>`;
  return { status, headers: XML, body };
}

function stsCredentials(action: string, { accessKeyId, secretAccessKey, sessionToken, expiration }): AwsReply {
  const body = `<${action}Response><${action}Result><Credentials>
    <AccessKeyId>${accessKeyId}</AccessKeyId><SecretAccessKey>${secretAccessKey}</SecretAccessKey>
    <SessionToken>${sessionToken}</SessionToken><Expiration>${new Date(expiration).toISOString()}</Expiration>
    </Credentials></${action}Result></${action}Response>`;
  return { headers: XML, body };
}

function signature({ method, headers }: IncomingMessage, url: URL, body: string, scope: string[], key: string) {
  const sha256 = (input: string) => createHash('sha256').update(input).digest('hex');
  const signed = /SignedHeaders=([^,]+)/.exec(headers.authorization ?? '')?.[1] ?? '';
  const canonical = [
    method,
    url.pathname,
    [...url.searchParams]
      .map((pair) => pair.map(encodeURIComponent).join('='))
      .sort()
      .join('&'),
    ...signed.split(';').map((name) => `${name}:${String(headers[name])}`),
    '',
    signed,
    sha256(body),
  ].join('\n');
  const toSign = ['AWS4-HMAC-SHA256', String(headers['x-amz-date']), scope.join('/'), sha256(canonical)].join('\n');
  return [...scope, toSign]
    .reduce((digest, part) => createHmac('sha256', digest).update(part).digest(), Buffer.from(`AWS4${key}`))
    .toString('hex');
}

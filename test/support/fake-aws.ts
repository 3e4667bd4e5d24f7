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

export interface AwsCall {
  /** `service`, `region` and `accessKeyId` come from the signature's credential scope. */
  service: string;
  region: string;
  accessKeyId: string;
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

/** What AWS's services share: one endpoint on loopback, SigV4, and STS for web identity. */
export class FakeAws {
  readonly calls: AwsCall[] = [];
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
    if (body.includes('Action=AssumeRoleWithWebIdentity')) return this.#assumeRole(new URLSearchParams(body));

    const url = new URL(request.url ?? '/', 'http://127.0.0.1');
    const [, accessKeyId = '', ...scope] =
      /Credential=(\w+)\/(\d+)\/([\w-]+)\/(\w+)\/(aws4_request)/.exec(request.headers.authorization ?? '') ?? [];
    const secretKey = this.keys.get(accessKeyId);
    if (!secretKey) return awsError(403, 'UnrecognizedClientException');
    if (!request.headers.authorization?.endsWith(signature(request, url, body, scope, secretKey))) {
      return awsError(403, 'InvalidSignatureException');
    }
    const [, region, service] = scope;
    const operation = request.headers['x-amz-target']?.toString().split('.')[1] ?? `${request.method} ${url.pathname}`;
    const input = { ...Object.fromEntries(url.searchParams), ...JSON.parse(body || '{}') };
    const call = { service, region, accessKeyId, operation, input };
    this.calls.push(call);
    const handle = () => this.services.get(service)?.(call) ?? awsError(400, 'UnknownOperationException');
    return this.intercept ? this.intercept(call, handle) : handle();
  }

  #assumeRole(form: URLSearchParams): AwsReply {
    const headers = { 'content-type': 'text/xml' };
    const refuse = (status: number, code: string) => ({
      status,
      headers,
      body: `<ErrorResponse><Error><Code>${code}</Code><Message>${form.get('WebIdentityToken')}</Message></Error></ErrorResponse>`,
    });
    if (form.get('WebIdentityToken') !== WEB_IDENTITY_TOKEN) return refuse(400, 'InvalidIdentityToken');
    if (form.get('RoleArn') !== TRUSTING_ROLE) return refuse(403, 'AccessDenied');
    this.keys.set('ASIAASSUMED', 'assumed-secret-key');
    const expiration = new Date(Date.now() + 3_600_000).toISOString();
    return {
      headers,
      body: `<AssumeRoleWithWebIdentityResponse><AssumeRoleWithWebIdentityResult><Credentials>
        <AccessKeyId>ASIAASSUMED</AccessKeyId><SecretAccessKey>assumed-secret-key</SecretAccessKey>
        <SessionToken>assumed-session-token</SessionToken><Expiration>${expiration}</Expiration>
        </Credentials></AssumeRoleWithWebIdentityResult></AssumeRoleWithWebIdentityResponse>`,
    };
  }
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

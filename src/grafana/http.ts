import type { Dispatcher } from 'undici';
import type { Environment } from '../model/declared.js';
import { GrafsyncError, systemCode } from '../model/errors.js';
import type { HttpConnection, HttpRequest, HttpResponse } from '../model/http.js';
import { normalizeBaseUrl } from './base-url.js';

const MAX_RESPONSE_BYTES = 256 * 1024 * 1024;

export interface HttpOptions {
  url: string;
  /** Trusted as well as the usual authorities. */
  caPem?: string | undefined;
  /** Where HTTPS_PROXY, HTTP_PROXY and NO_PROXY are read. */
  env: Environment;
  timeoutMs: number;
  connections: number;
}

export async function openHttp(options: HttpOptions): Promise<HttpConnection> {
  const { origin, pathname } = new URL(normalizeBaseUrl(options.url));
  const basePath = pathname === '/' ? '' : pathname;
  const dispatcher = await createDispatcher(origin, options);
  return {
    send: (request) => exchange(dispatcher, origin, { ...request, path: basePath + request.path }, options.timeoutMs),
    close: () => dispatcher.destroy(),
  };
}

async function createDispatcher(origin: string, { env, caPem, timeoutMs, connections }: HttpOptions) {
  const ca = caPem === undefined ? undefined : [caPem, ...(await import('node:tls')).rootCertificates];
  const common = {
    connections,
    connect: { ca, timeout: timeoutMs },
    maxResponseSize: MAX_RESPONSE_BYTES,
    // One timer of ours bounds the whole request.
    headersTimeout: 0,
    bodyTimeout: 0,
  };
  const setting = (name: string) => env[name.toLowerCase()] ?? env[name] ?? '';
  const proxy = setting(origin.startsWith('https:') ? 'HTTPS_PROXY' : 'HTTP_PROXY');
  if (proxy === '') return new (await import('undici/lib/dispatcher/pool.js')).default(origin, common);

  const uri = proxy.includes('://') ? proxy : `http://${proxy}`;
  if (!URL.canParse(uri))
    throw new GrafsyncError('proxy', 'HTTPS_PROXY or HTTP_PROXY is not a URL. Correct or unset it.');
  const { EnvHttpProxyAgent } = await import('undici');
  const route = { httpProxy: uri, httpsProxy: uri, noProxy: setting('NO_PROXY') };
  return new EnvHttpProxyAgent({ ...common, ...route, requestTls: { ca }, proxyTls: { ca } });
}

function exchange(dispatcher: Dispatcher, origin: string, request: HttpRequest, timeoutMs: number) {
  return new Promise<HttpResponse>((resolve, reject) => {
    const chunks: Buffer[] = [];
    let head: Omit<HttpResponse, 'body'> = { status: 0, headers: {} };
    let running: Dispatcher.DispatchController | undefined;
    let timedOut: GrafsyncError | undefined;
    const timer = setTimeout(() => {
      const advice = 'Check the URL and any firewall, or raise --timeout.';
      timedOut = new GrafsyncError('timeout', `${origin} timed out after ${timeoutMs / 1000} s. ${advice}`);
      reject(timedOut);
      running?.abort(timedOut);
    }, timeoutMs);

    dispatcher.dispatch(
      { origin, ...request },
      {
        onRequestStart(controller) {
          running = controller;
          // A write that was given up while it was still connecting must not be sent late.
          if (timedOut) controller.abort(timedOut);
        },
        onResponseStart(_, status, headers) {
          head = { status, headers };
        },
        onResponseData(_, chunk) {
          chunks.push(chunk);
        },
        onResponseEnd() {
          clearTimeout(timer);
          resolve({ status: head.status, headers: head.headers, body: Buffer.concat(chunks).toString() });
        },
        onResponseError(_, cause) {
          clearTimeout(timer);
          reject(networkFailure(cause, origin));
        },
      },
    );
  });
}

function networkFailure(cause: Error, origin: string): GrafsyncError {
  const code = systemCode(cause.cause) ?? systemCode(cause) ?? cause.name;
  if (/^ERR_SSL_|^EPROTO$/.test(code)) {
    return new GrafsyncError('tls', `The TLS handshake with ${origin} failed (${code}). Should the URL be http://?`);
  }
  if (/CERT|_SIGNATURE$|^ERR_TLS_/.test(code)) {
    const advice = 'For a private authority, give its PEM file with --ca-cert, or VAULT_CACERT for Vault.';
    return new GrafsyncError('tls', `The certificate of ${origin} is not trusted (${code}). ${advice}`);
  }
  const refusal = /^Proxy (?:response \((\d+)\)|Authentication)/.exec(cause.message);
  if (refusal) {
    const advice = 'Check HTTPS_PROXY, its credentials and NO_PROXY.';
    return new GrafsyncError('proxy', `The proxy refused to connect to ${origin} (${refusal[1] ?? 407}). ${advice}`);
  }
  if (/^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|E(HOST|NET)UNREACH|UND_ERR_CONNECT_TIMEOUT)$/.test(code)) {
    const advice = 'Check the URL, that the server is up, and any proxy setting.';
    return new GrafsyncError('unreachable', `Cannot connect to ${origin} (${code}). ${advice}`);
  }
  const advice = 'If it keeps happening, check the URL and any proxy in between.';
  return new GrafsyncError(
    'connection-broken',
    `The connection to ${origin} broke before the reply was complete (${code}). ${advice}`,
  );
}

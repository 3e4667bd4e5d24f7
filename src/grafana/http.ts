import type { Dispatcher } from 'undici';
import type { Environment } from '../model/declared.js';
import { GrafsyncError } from '../model/errors.js';
import type { HttpConnection, HttpRequest, HttpResponse } from '../model/http.js';
import { normalizeBaseUrl } from './base-url.js';
import { networkFailure } from './network-failure.js';
import { proxyFor } from './outbound-proxy.js';
import { createTlsContext, type TlsMaterial } from './tls.js';

const MAX_RESPONSE_BYTES = 256 * 1024 * 1024;

export interface HttpOptions extends TlsMaterial {
  url: string;
  /** A Unix socket to use in place of the URL's host. */
  socketPath?: string | undefined;
  /** Where HTTPS_PROXY, HTTP_PROXY, NO_PROXY and NODE_EXTRA_CA_CERTS are read. */
  env: Environment;
  timeoutMs: number;
  connections: number;
}

export async function openHttp(options: HttpOptions): Promise<HttpConnection> {
  const url = new URL(normalizeBaseUrl(options.url));
  const basePath = url.pathname === '/' ? '' : url.pathname;
  const dispatcher = await createDispatcher(url, options);
  return {
    send: (request) => exchange(dispatcher, url.origin, { ...request, path: basePath + request.path }, options),
    close: () => dispatcher.destroy(),
  };
}

async function createDispatcher(url: URL, options: HttpOptions): Promise<Dispatcher> {
  const { env, caPem, socketPath, timeoutMs: timeout, connections } = options;
  const secureContext = url.protocol === 'https:' ? await createTlsContext(options, env) : undefined;
  // One timer of ours bounds the whole request.
  const common = { connections, maxResponseSize: MAX_RESPONSE_BYTES, headersTimeout: 0, bodyTimeout: 0 };
  const uri = socketPath === undefined ? proxyFor(url, env) : undefined;
  if (uri === undefined) {
    const { default: Pool } = await import('undici/lib/dispatcher/pool.js');
    return new Pool(url.origin, { ...common, socketPath, connect: { secureContext, timeout } });
  }

  const { ProxyAgent } = await import('undici');
  // The client certificate is for the server alone.
  const proxyContext = uri.startsWith('https:') ? await createTlsContext({ caPem }, env) : undefined;
  const tls = { requestTls: { secureContext, timeout }, proxyTls: { secureContext: proxyContext, timeout } };
  try {
    return new ProxyAgent({ ...common, ...tls, uri });
  } catch {
    throw new GrafsyncError('proxy', 'HTTPS_PROXY or HTTP_PROXY is not the URL of a proxy. Correct or unset it.');
  }
}

function exchange(dispatcher: Dispatcher, origin: string, request: HttpRequest, options: HttpOptions) {
  const { timeoutMs } = options;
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

    // Some gateways read Proxy-Authorization. In a plain object, undici takes it for one meant for HTTPS_PROXY.
    const sent = 'proxy-authorization' in request.headers ? new Map(Object.entries(request.headers)) : request.headers;
    dispatcher.dispatch(
      { origin, ...request, headers: sent },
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
          resolve({ status: head.status, headers: head.headers, body: textOf(chunks) });
        },
        onResponseError(_, cause) {
          clearTimeout(timer);
          reject(networkFailure(cause, origin, options));
        },
      },
    );
  });
}

/** Most replies come in one piece, which needs no copy. */
function textOf(chunks: readonly Buffer[]): string {
  return String(chunks.length === 1 ? chunks[0] : Buffer.concat(chunks));
}

import type { Environment } from '../model/declared.js';
import { Redactor } from '../model/redactor.js';
import { normalizeBaseUrl } from './base-url.js';
import { Channel } from './channel.js';
import { GrafanaClient } from './client.js';
import { authorizationHeader } from './credentials.js';
import { gatewayHeaders } from './gateway.js';
import { openHttp } from './http.js';
import { readTls } from './tls.js';
import { Transport } from './transport.js';
import { type Tuning, withDefaults } from './tuning.js';

export interface ClientOptions extends Tuning {
  /** Grafana's base address, with its sub-path if it has one. */
  url: string;
  /** A token, or `user:password`. */
  auth: string;
  /** For a user who belongs to several organisations. A token has only its own. */
  orgId?: number;
  /** A private certificate authority, as PEM text. */
  caPem?: string;
  /** For a gateway. They are sent with every request, and kept out of every message. */
  headers?: Record<string, string>;
  /** For a gateway that asks for a client certificate. Each is a path or PEM text. */
  clientCert?: string;
  clientKey?: string;
  /** Where HTTPS_PROXY, HTTP_PROXY, NO_PROXY and NODE_EXTRA_CA_CERTS are read. */
  env?: Environment;
  /** Stops requests that have not been sent yet. */
  signal?: AbortSignal;
}

/** Nothing is sent until the first call. Close the client when done. An unknown option is ignored. */
export async function connect(options: ClientOptions): Promise<GrafanaClient> {
  const { orgId, caPem, env = {}, signal } = options;
  const { concurrency, timeoutMs, retryDelayMs } = withDefaults(options);
  const url = normalizeBaseUrl(options.url);
  const redactor = new Redactor();
  const header = authorizationHeader(options.auth, redactor);
  const headers = gatewayHeaders(options.headers ?? {}, redactor);
  const cert = { name: 'clientCert', value: options.clientCert };
  const tls = await readTls({
    caSetting: 'caPem',
    client: { cert, key: { name: 'clientKey', value: options.clientKey } },
  });
  redactor.add(tls.client?.key ?? '');
  const http = await openHttp({ ...tls, url, caPem, env, timeoutMs, connections: concurrency });
  const channel = new Channel({
    url,
    http,
    credentials: { header: () => header },
    headers,
    orgId,
    concurrency,
    retryDelayMs,
    redactor,
  });
  return new GrafanaClient(new Transport(channel, signal));
}

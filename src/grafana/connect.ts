import type { Environment } from '../model/declared.js';
import { Redactor } from '../model/redactor.js';
import { normalizeBaseUrl } from './base-url.js';
import { Channel } from './channel.js';
import { GrafanaClient } from './client.js';
import { authorizationHeader } from './credentials.js';
import { openHttp } from './http.js';
import { type Tuning, withDefaults } from './tuning.js';
import { Transport } from './transport.js';

export interface ClientOptions extends Tuning {
  /** Grafana's base address, with its sub-path if it has one. */
  url: string;
  /** A token, or `user:password`. */
  auth: string;
  /** For a user who belongs to several organisations. A token has only its own. */
  orgId?: number;
  /** A private certificate authority, as PEM text. */
  caPem?: string;
  /** Where HTTPS_PROXY, HTTP_PROXY and NO_PROXY are read. */
  env?: Environment;
  /** Stops requests that have not been sent yet. */
  signal?: AbortSignal;
}

/** Nothing is sent until the first call. Close the client when done. */
export async function connect(options: ClientOptions): Promise<GrafanaClient> {
  const { orgId, caPem, env = {}, signal } = options;
  const { concurrency, timeoutMs, retryDelayMs } = withDefaults(options);
  const url = normalizeBaseUrl(options.url);
  const redactor = new Redactor();
  const header = authorizationHeader(options.auth, redactor);
  const http = await openHttp({ url, caPem, env, timeoutMs, connections: concurrency });
  const channel = new Channel({
    url,
    http,
    credentials: { header: () => header },
    orgId,
    concurrency,
    retryDelayMs,
    redactor,
  });
  return new GrafanaClient(new Transport(channel, signal));
}

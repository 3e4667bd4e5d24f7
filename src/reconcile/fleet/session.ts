import { Channel, type RequestLog } from '../../grafana/channel.js';
import type { GrafanaClient } from '../../grafana/client.js';
import { gatewayHeaders } from '../../grafana/gateway.js';
import { SourceRoutes } from '../../grafana/source-routes.js';
import { readTls } from '../../grafana/tls.js';
import { Transport } from '../../grafana/transport.js';
import type { AwsSettings } from '../../model/declared.js';
import type { Diagnostic } from '../../model/diagnostic.js';
import { GrafsyncError } from '../../model/errors.js';
import { Redactor } from '../../model/redactor.js';
import type { Address } from './address.js';
import type { KeptLinks } from './kept-links.js';
import { Link } from './link.js';
import { Network } from './network.js';
import type { WorkspaceSpec } from './selection.js';

/** An open connection to one workspace. */
export interface Session {
  url: string;
  /** As configured. Grafana's own answer is in the live state. */
  orgId: number | undefined;
  isAmg: boolean;
  channel: Channel;
  signal: AbortSignal | undefined;
  routes: SourceRoutes;
  client: GrafanaClient;
  /** The same connection, deaf to interruption: to learn what became of a write, and to clean up. */
  finishing(): Session;
}

export interface SessionOptions {
  network: Network;
  redactor: Redactor;
  signal: AbortSignal;
  /** Undefined when the workspace's setting has an error. */
  aws: AwsSettings | undefined;
  /** For a run that is one of many. */
  kept: KeptLinks | undefined;
  onWaking: () => void;
  onRequest: ((request: RequestLog) => void) | undefined;
  /** Registers what must be undone when the run ends, even if the session never opens. */
  onClose: (cleanUp: () => Promise<Diagnostic[]>) => void;
}

export async function openSession(spec: WorkspaceSpec, address: Address, options: SessionOptions): Promise<Session> {
  const { network, redactor, aws, kept, onRequest, onWaking } = options;
  const headers = gatewayHeaders(address.headers, redactor);
  const tls = await readTls(address.tls).catch((cause: unknown) => {
    const isOwnCert =
      cause instanceof GrafsyncError && cause.code === 'bad-client-cert' && spec.declared?.values.clientCert;
    throw isOwnCert ? new GrafsyncError(cause.code, cause.message, spec.declared?.locate(['clientCert'])) : cause;
  });
  redactor.add(tls.client?.key ?? '');
  const destination = { url: address.url, auth: address.auth, amg: address.amg, aws, tls };
  const link = kept ? await kept.linkTo(spec.name, destination, network) : new Link(destination, network);
  options.onClose(() => (kept ? kept.release(spec.name) : link.signOut()));
  const { url, http, credentials } = await link.use(redactor, spec.declared?.locate());
  const { orgId } = address;
  const channel = new Channel({
    ...network.tuning,
    url,
    http,
    credentials,
    headers,
    orgId,
    redactor,
    onRequest,
    onWaking,
  });
  link.channel = channel;
  const isAmg = address.amg !== undefined || /\.grafana-workspace\./.test(url);

  const view = (signal: AbortSignal | undefined): Session => {
    const routes = new SourceRoutes(new Transport(channel, signal));
    return { url, orgId, isAmg, channel, signal, routes, client: routes.client, finishing: () => view(undefined) };
  };
  return view(options.signal);
}

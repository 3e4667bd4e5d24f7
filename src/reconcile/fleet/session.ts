import { normalizeBaseUrl } from '../../grafana/base-url.js';
import { Channel, type RequestLog } from '../../grafana/channel.js';
import type { GrafanaClient } from '../../grafana/client.js';
import { authorizationHeader, type Credentials } from '../../grafana/credentials.js';
import { gatewayHeaders } from '../../grafana/gateway.js';
import { SourceRoutes } from '../../grafana/source-routes.js';
import { readTls } from '../../grafana/tls.js';
import { Transport } from '../../grafana/transport.js';
import type { AwsIdentity } from '../../model/aws.js';
import type { Diagnostic } from '../../model/diagnostic.js';
import { GrafsyncError } from '../../model/errors.js';
import { Redactor } from '../../model/redactor.js';
import type { Address } from './address.js';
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
  aws: AwsIdentity;
  onWaking: () => void;
  onRequest: ((request: RequestLog) => void) | undefined;
  /** Registers what must be undone when the run ends, even if the session never opens. */
  onClose: (cleanUp: () => Promise<Diagnostic[]>) => void;
}

export async function openSession(spec: WorkspaceSpec, address: Address, options: SessionOptions): Promise<Session> {
  const { network, redactor, onRequest, onWaking } = options;
  const headers = gatewayHeaders(address.headers, redactor);
  const tls = await readTls(address.tls).catch((cause: unknown) => {
    const isOwnCert =
      cause instanceof GrafsyncError && cause.code === 'bad-client-cert' && spec.declared?.values.clientCert;
    throw isOwnCert ? new GrafsyncError(cause.code, cause.message, spec.declared?.locate(['clientCert'])) : cause;
  });
  redactor.add(tls.client?.key ?? '');
  const { url, credentials } = await signIn(spec, address, options);
  const http = await network.open({ ...tls, url });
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
  const isAmg = address.amg !== undefined || /\.grafana-workspace\./.test(url);

  const view = (signal: AbortSignal | undefined): Session => {
    const routes = new SourceRoutes(new Transport(channel, signal));
    return { url, orgId, isAmg, channel, signal, routes, client: routes.client, finishing: () => view(undefined) };
  };
  return view(options.signal);
}

async function signIn(
  spec: WorkspaceSpec,
  { url, auth, amg }: Address,
  { network, aws, redactor, onClose }: SessionOptions,
): Promise<{ url: string; credentials: Credentials }> {
  if (amg) {
    const { AmgSession } = await import('../../grafana/amg.js');
    const session = await AmgSession.open(amg, aws, redactor, network.interrupt);
    onClose(() => session.signOut().then(() => session.warnings));
    const endpoint = normalizeBaseUrl(url ?? (await session.findUrl()));
    await session.signIn();
    return { url: endpoint, credentials: session };
  }

  const position = spec.declared?.locate();
  if (url === undefined) {
    const wayOut = position
      ? 'Give this workspace a url or amg.'
      : 'Pass --url or set GRAFANA_URL. To try grafsync without one, run "grafsync sandbox".';
    throw new GrafsyncError('no-url', `No Grafana to connect to. ${wayOut}`, position);
  }
  const base = normalizeBaseUrl(url);
  if (auth === undefined) {
    const wayOut = position
      ? 'Give this workspace a token, such as "$__env{NAME}": GRAFANA_TOKEN is sent only where it is known to belong.'
      : 'Set GRAFANA_TOKEN to a service account token, or GRAFANA_AUTH to user:password.';
    throw new GrafsyncError('no-credential', `No credential for ${base}. ${wayOut}`, position);
  }
  const header = authorizationHeader(auth, redactor);
  return { url: base, credentials: { header: () => header } };
}

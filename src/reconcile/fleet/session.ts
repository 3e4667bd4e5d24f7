import { readFile } from 'node:fs/promises';
import { normalizeBaseUrl } from '../../grafana/base-url.js';
import { Channel, type RequestLog } from '../../grafana/channel.js';
import type { GrafanaClient } from '../../grafana/client.js';
import { authorizationHeader, type Credentials } from '../../grafana/credentials.js';
import { SourceRoutes } from '../../grafana/source-routes.js';
import { Transport } from '../../grafana/transport.js';
import type { Diagnostic } from '../../model/diagnostic.js';
import { describeFileProblem, GrafsyncError } from '../../model/errors.js';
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
  onRequest: ((request: RequestLog) => void) | undefined;
  /** Registers what must be undone when the run ends, even if the session never opens. */
  onClose: (cleanUp: () => Promise<Diagnostic[]>) => void;
}

export async function openSession(spec: WorkspaceSpec, address: Address, options: SessionOptions): Promise<Session> {
  const { network, redactor, onRequest } = options;
  const caPem = address.caCert === undefined ? undefined : await readCaCert(address.caCert);
  const { url, credentials } = await signIn(spec, address, options);
  const http = await network.openHttp({ url, caPem });
  const { orgId } = address;
  const channel = new Channel({
    ...network.tuning,
    url,
    http,
    credentials,
    orgId,
    redactor,
    onRequest,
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
  { network, redactor, onClose }: SessionOptions,
): Promise<{ url: string; credentials: Credentials }> {
  if (amg) {
    const { AmgSession } = await import('../../grafana/amg.js');
    const session = new AmgSession(amg, network.awsRequestHandler, redactor);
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

async function readCaCert(path: string): Promise<string> {
  const unusable = (why: string) =>
    new GrafsyncError('bad-ca-cert', `Cannot use ${path} as a certificate authority: ${why}.`);
  const pem = await readFile(path, 'utf8').catch((cause: unknown) => {
    throw unusable(describeFileProblem(cause));
  });
  if (!pem.includes('-----BEGIN CERTIFICATE-----')) throw unusable('it holds no PEM certificate');
  return pem;
}

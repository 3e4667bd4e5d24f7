import type { AmgSession } from '../../grafana/amg.js';
import { NO_IDENTITY } from '../../grafana/aws-identities.js';
import { normalizeBaseUrl } from '../../grafana/base-url.js';
import type { Channel } from '../../grafana/channel.js';
import { authorizationHeader, type Credentials } from '../../grafana/credentials.js';
import type { TlsMaterial } from '../../grafana/tls.js';
import type { AwsSettings } from '../../model/declared.js';
import type { Diagnostic, Position } from '../../model/diagnostic.js';
import { GrafsyncError } from '../../model/errors.js';
import type { HttpConnection } from '../../model/http.js';
import type { Redactor } from '../../model/redactor.js';
import type { Address } from './address.js';
import type { Network } from './network.js';

/** All that a sign-in and its connection depend on. */
export interface Destination extends Pick<Address, 'url' | 'auth' | 'amg'> {
  aws: AwsSettings | undefined;
  tls: TlsMaterial;
}

/** The sign-in to one workspace and the connection to it, which may serve one run after another. */
export class Link {
  /** That of the latest run. */
  channel: Channel | undefined;
  readonly #destination: Destination;
  readonly #network: Network;
  #amg: { session: AmgSession; url?: string } | undefined;
  #http: HttpConnection | undefined;

  constructor(destination: Destination, network: Network) {
    this.#destination = destination;
    this.#network = network;
  }

  /** Starts a run, and gives its `redactor` the credential. `position` is the workspace's in grafsync.yaml. */
  async use(redactor: Redactor, position?: Position) {
    const { url, credentials } = await this.#signIn(redactor, position);
    this.#http ??= await this.#network.open({ ...this.#destination.tls, url });
    return { url, credentials, http: this.#http };
  }

  /** Gives each once. */
  takeWarnings(): Diagnostic[] {
    return this.#amg?.session.warnings.splice(0) ?? [];
  }

  async signOut(): Promise<Diagnostic[]> {
    await this.#amg?.session.signOut();
    return this.takeWarnings();
  }

  async #signIn(
    redactor: Redactor,
    position: Position | undefined,
  ): Promise<{ url: string; credentials: Credentials }> {
    const { url, auth, amg, aws } = this.#destination;
    if (this.#amg?.url !== undefined) {
      await this.#amg.session.resume(redactor);
      return { url: this.#amg.url, credentials: this.#amg.session };
    }
    if (amg) {
      const { AmgSession } = await import('../../grafana/amg.js');
      const identity = aws ? this.#network.awsIdentities.of(aws) : NO_IDENTITY;
      const session = await AmgSession.open(amg, identity, redactor, this.#network.interrupt);
      this.#amg = { session };
      const endpoint = normalizeBaseUrl(url ?? (await session.findUrl()));
      await session.signIn();
      this.#amg.url = endpoint;
      return { url: endpoint, credentials: session };
    }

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
}

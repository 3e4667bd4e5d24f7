import { setMaxListeners } from 'node:events';
import { AwsIdentities } from '../../grafana/aws-identities.js';
import { createAwsRequestHandler } from '../../grafana/aws-request-handler.js';
import { type HttpOptions, openHttp } from '../../grafana/http.js';
import { readTls } from '../../grafana/tls.js';
import { type Tuning, withDefaults } from '../../grafana/tuning.js';
import type { Environment } from '../../model/declared.js';
import type { HttpConnection, OpenHttp } from '../../model/http.js';
import { interrupted } from '../../model/interruption.js';

/** Every connection of one run, to Grafana, AWS and Vault alike: under one proxy and timeout, and closed together. */
export class Network {
  readonly tuning: ReturnType<typeof withDefaults>;
  readonly awsIdentities: AwsIdentities;
  /** The caller's own interrupt. The end of a run is none: a sign-in that it overtakes has not failed. */
  readonly interrupt: AbortSignal;
  readonly #env: Environment;
  readonly #options: Tuning & { signal?: AbortSignal | undefined };
  readonly #connections: HttpConnection[] = [];
  #isClosed = false;

  constructor(env: Environment, options: Tuning & { signal?: AbortSignal | undefined }) {
    this.#env = env;
    this.#options = options;
    this.tuning = withDefaults(options);
    this.interrupt = AbortSignal.any(options.signal ? [options.signal] : []);
    setMaxListeners(0, this.interrupt);
    const requestHandler = createAwsRequestHandler(this.openHttp, env);
    this.awsIdentities = new AwsIdentities({ env, requestHandler, signal: this.interrupt });
  }

  /** With the same settings, for connections that outlive this run. */
  another(): Network {
    return new Network(this.#env, this.#options);
  }

  readonly openHttp: OpenHttp = async ({ tls = {}, ...server }) => this.open({ ...server, ...(await readTls(tls)) });

  /** For a caller that has read the certificates already. */
  async open(server: Omit<HttpOptions, 'env' | 'timeoutMs' | 'connections'>): Promise<HttpConnection> {
    const { timeoutMs, concurrency } = this.tuning;
    const connection = await openHttp({ ...server, env: this.#env, timeoutMs, connections: concurrency });
    this.#connections.push(connection);
    return {
      // The AWS SDK goes on retrying a call that nobody waits for any more, which would keep the process alive.
      send: (request) => (this.#isClosed ? Promise.reject(interrupted()) : connection.send(request)),
      close: () => connection.close(),
    };
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await Promise.all(this.#connections.map((connection) => connection.close()));
  }
}

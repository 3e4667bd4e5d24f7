import { createAwsRequestHandler } from '../../grafana/aws-request-handler.js';
import { openHttp } from '../../grafana/http.js';
import { type Tuning, withDefaults } from '../../grafana/tuning.js';
import type { Environment } from '../../model/declared.js';
import type { AwsRequestHandler, HttpConnection, OpenHttp } from '../../model/http.js';

/** Every connection of one run, to Grafana, AWS and Vault alike: under one proxy and timeout, and closed together. */
export class Network {
  readonly tuning: ReturnType<typeof withDefaults>;
  readonly awsRequestHandler: AwsRequestHandler;
  readonly #env: Environment;
  readonly #connections: HttpConnection[] = [];

  constructor(env: Environment, tuning: Tuning) {
    this.#env = env;
    this.tuning = withDefaults(tuning);
    this.awsRequestHandler = createAwsRequestHandler(this.openHttp);
  }

  readonly openHttp: OpenHttp = async (server) => {
    const { timeoutMs, concurrency } = this.tuning;
    const connection = await openHttp({ ...server, env: this.#env, timeoutMs, connections: concurrency });
    this.#connections.push(connection);
    return connection;
  };

  async close(): Promise<void> {
    await Promise.all(this.#connections.map((connection) => connection.close()));
  }
}

import { setMaxListeners } from 'node:events';
import { resolve } from 'node:path';
import { createAwsRequestHandler } from '../grafana/aws-request-handler.js';
import { openHttp } from '../grafana/http.js';
import { withDefaults } from '../grafana/tuning.js';
import type { Config } from '../model/declared.js';
import type { AwsRequestHandler, HttpConnection, OpenHttp } from '../model/http.js';
import { Redactor } from '../model/redactor.js';
import type { Scope } from '../secrets/expander.js';
import { Lookups } from '../secrets/lookups.js';
import { findCredentialVariables } from '../secrets/secret-variables.js';
import type { RunOptions } from './options.js';

/** What the workspaces of one run share. */
export class Services {
  readonly options: RunOptions;
  readonly cwd: string;
  readonly config: Config | undefined;
  readonly tuning: ReturnType<typeof withDefaults>;
  readonly redactor = new Redactor();
  readonly awsRequestHandler: AwsRequestHandler;
  /** Aborts when the caller interrupts, and when the run is over. */
  readonly signal: AbortSignal;
  readonly #stopper = new AbortController();
  readonly #lookups: Lookups;
  readonly #credentialVariables: Set<string>;
  readonly #connections: HttpConnection[] = [];

  constructor(options: RunOptions, config: Config | undefined) {
    const { env } = options;
    this.options = options;
    this.cwd = resolve(options.cwd ?? '.');
    this.config = config;
    this.tuning = withDefaults(options);
    this.signal = AbortSignal.any([this.#stopper.signal, ...(options.signal ? [options.signal] : [])]);
    setMaxListeners(0, this.signal);
    this.awsRequestHandler = createAwsRequestHandler(this.openHttp);
    const access = { env, openHttp: this.openHttp, awsRequestHandler: this.awsRequestHandler };
    this.#lookups = new Lookups(access, this.tuning.concurrency, this.signal);
    this.#credentialVariables = findCredentialVariables(config);
    this.redactVariables(this.#credentialVariables);
  }

  /** Whether or not this run uses their values, a server may repeat them. */
  redactVariables(names: Iterable<string>): void {
    const { env } = this.options;
    for (const name of names) if (Object.hasOwn(env, name)) this.redactor.add(env[name] ?? '');
  }

  readonly openHttp: OpenHttp = async (server) => {
    const { timeoutMs, concurrency } = this.tuning;
    const connection = await openHttp({ ...server, env: this.options.env, timeoutMs, connections: concurrency });
    this.#connections.push(connection);
    return connection;
  };

  scope(own: Pick<Scope, 'mode' | 'vars' | 'region' | 'secretVariables'>): Scope {
    const { env } = this.options;
    const region = own.region ?? this.defaultRegion;
    return { ...own, region, env, credentialVariables: this.#credentialVariables, lookups: this.#lookups };
  }

  /** The SDK itself reads only AWS_REGION and the profile. */
  get defaultRegion(): string | undefined {
    return this.options.env.AWS_REGION || this.options.env.AWS_DEFAULT_REGION || undefined;
  }

  /** Ends what is still queued, such as reads for a plan that bad files made pointless. */
  stop(): void {
    this.#stopper.abort();
  }

  async close(): Promise<void> {
    await Promise.all(this.#connections.map((connection) => connection.close()));
  }
}

import type { DataSource, DataSourceInput, DataSourceSummary } from '../model/data-source.js';
import type { QueryResult } from '../model/frames.js';
import type { HttpResponse } from '../model/http.js';
import { numberAt } from '../model/json.js';
import { heldSecrets } from '../model/masking.js';
import { Secret } from '../model/secret.js';
import { Caching } from './caching.js';
import { Catalog } from './catalog.js';
import { Correlations } from './correlations.js';
import { decodeDataSource, decodeDeleted, decodeSummary, decodeWritten } from './decode.js';
import { Directory } from './directory.js';
import { stringifyExactly } from './exact-numbers.js';
import { GrafanaError, hasCode } from './failures.js';
import { checkHealth, type Health } from './health.js';
import { LabelRules } from './label-rules.js';
import { Permissions } from './permissions.js';
import { Plugins } from './plugins.js';
import { callProxy, type ProxyOptions } from './proxy.js';
import { type LegacyQueryResult, type QueryRequest, runLegacyQuery, runQuery } from './query.js';
import { decodeList, segment, type Transport, unlessMissing } from './transport.js';

const BASE = '/api/datasources';
const byUid = (uid: string) => `${BASE}/uid/${segment(uid)}`;
const byName = (name: string) => `${BASE}/name/${segment(name)}`;
const byId = (id: number) => `${BASE}/${segment(id)}`;

/**
 * Grafana's data source API, route by route. Reads are retried, and give undefined for a source that does not
 * exist. Writes are sent once. Failures are GrafanaErrors.
 */
export class GrafanaClient {
  readonly correlations: Correlations;
  readonly permissions: Permissions;
  readonly labelRules: LabelRules;
  readonly caching: Caching;
  readonly directory: Directory;
  readonly plugins: Plugins;
  readonly catalog: Catalog;
  readonly #transport: Transport;

  /** Use `connect`. */
  constructor(transport: Transport) {
    this.#transport = transport;
    this.correlations = new Correlations(transport);
    this.permissions = new Permissions(transport);
    this.labelRules = new LabelRules(transport);
    this.caching = new Caching(transport);
    this.directory = new Directory(transport);
    this.plugins = new Plugins(transport);
    this.catalog = new Catalog(transport);
  }

  /** Grafana silently cuts this list, by default at 5,000. */
  async list(): Promise<DataSourceSummary[]> {
    return (await this.#transport.read(BASE, decodeList(decodeSummary))).map((source) => this.#noted(source));
  }

  async getByUid(uid: string): Promise<DataSource | undefined> {
    return orUse('the id route (getById)', this.#get(byUid(uid)));
  }

  async getByName(name: string): Promise<DataSource | undefined> {
    return orUse('the uid route (getByUid)', this.#get(byName(name)));
  }

  async getById(id: number): Promise<DataSource | undefined> {
    return orUse('the uid route (getByUid, or "grafsync get UID")', this.#get(byId(id)));
  }

  async idByName(name: string): Promise<number | undefined> {
    const reading = this.#transport.read(`${BASE}/id/${segment(name)}`, (json) => numberAt(json, 'id'));
    return orUse('the list (list)', unlessMissing(reading));
  }

  async create(source: DataSourceInput): Promise<DataSource> {
    const created = await this.#write('POST', BASE, source);
    this.#transport.channel.lastCreateAt = Date.now();
    return created;
  }

  async updateByUid(uid: string, source: DataSourceInput): Promise<DataSource> {
    return orUse('the id route (updateById)', this.#write('PUT', byUid(uid), source, source.uid ?? uid));
  }

  async updateById(id: number, source: DataSourceInput): Promise<DataSource> {
    return orUse('the uid route (updateByUid)', this.#write('PUT', byId(id), source));
  }

  async deleteByUid(uid: string): Promise<void> {
    return orUse('the id route (deleteById)', this.#delete(byUid(uid)));
  }

  async deleteByName(name: string): Promise<void> {
    return orUse('the uid route (deleteByUid)', this.#delete(byName(name)));
  }

  async deleteById(id: number): Promise<void> {
    return orUse('the uid route (deleteByUid)', this.#delete(byId(id)));
  }

  async proxyByUid(uid: string, path: string, options: ProxyOptions = {}): Promise<HttpResponse> {
    return orUse(
      'the id route (proxyById)',
      callProxy(this.#transport, `${BASE}/proxy/uid/${segment(uid)}`, path, options),
    );
  }

  async proxyById(id: number, path: string, options: ProxyOptions = {}): Promise<HttpResponse> {
    return orUse(
      'the uid route (proxyByUid)',
      callProxy(this.#transport, `${BASE}/proxy/${segment(id)}`, path, options),
    );
  }

  /** By uid, or by numeric id. Version 9 answers for a plugin without a health check as for a missing route. */
  async health(uidOrId: string | number): Promise<Health> {
    try {
      return await checkHealth(
        this.#transport,
        `${typeof uidOrId === 'string' ? byUid(uidOrId) : byId(uidOrId)}/health`,
      );
    } catch (cause) {
      if (!hasCode(cause, 'route-missing')) throw cause;
      return { status: 'not-checked', message: 'The plugin or the workspace offers no health check.' };
    }
  }

  /** A backend's error is not thrown: it comes as the result's `error`. */
  query(request: QueryRequest): Promise<QueryResult[]> {
    return runQuery(this.#transport, request);
  }

  /** POST /api/tsdb/query, which Grafana 9 removed. */
  legacyQuery(request: QueryRequest): Promise<LegacyQueryResult[]> {
    return orUse('POST /api/ds/query (query)', runLegacyQuery(this.#transport, request));
  }

  close(): Promise<void> {
    return this.#transport.channel.options.http.close();
  }

  async #get(path: string): Promise<DataSource | undefined> {
    const source = await unlessMissing(this.#transport.read(path, decodeDataSource));
    return source && this.#noted(source);
  }

  /** A message may repeat a masked value that git no longer leads to, or that this run did not resolve. */
  #noted<Source extends DataSourceSummary>(source: Source): Source {
    for (const value of heldSecrets(source)) this.#transport.channel.options.redactor.addHeld(value);
    return source;
  }

  #write(method: string, path: string, source: DataSourceInput, uid = source.uid): Promise<DataSource> {
    const secrets = Object.entries(source.secureJsonData ?? {}).map(([key, secret]): [string, string] => {
      const value = secret instanceof Secret ? secret.reveal() : secret;
      this.#transport.channel.options.redactor.add(value);
      return [key, value];
    });
    const body = stringifyExactly({
      ...source,
      secureJsonData: secrets.length > 0 ? Object.fromEntries(secrets) : undefined,
    });
    return this.#transport.once({ method, path, body }, (json, reply) => decodeWritten(json, reply, uid));
  }

  async #delete(path: string): Promise<void> {
    await this.#transport.once({ method: 'DELETE', path }, decodeDeleted);
  }
}

async function orUse<Result>(replacement: string, request: Promise<Result>): Promise<Result> {
  try {
    return await request;
  } catch (cause) {
    if (!(cause instanceof GrafanaError) || cause.code !== 'route-missing') throw cause;
    throw new GrafanaError(
      cause.code,
      `This Grafana does not offer that route. Use ${replacement} instead.`,
      cause.status,
    );
  }
}

import type { DataSource, DataSourceInput } from '../model/data-source.js';
import type { HttpResponse } from '../model/http.js';
import { GrafanaClient } from './client.js';
import { hasCode } from './failures.js';
import type { ProxyOptions } from './proxy.js';
import type { Transport } from './transport.js';

export interface SourceAddress {
  uid: string;
  /** As just read. Without it, the fallback looks it up in the list. */
  id?: number;
}

/** Reaches a source by its uid or, where the server lacks that route (Amazon Managed Grafana 10), by its id. */
export class SourceRoutes {
  readonly client: GrafanaClient;
  readonly #missing: Set<string>;

  constructor(transport: Transport) {
    this.client = new GrafanaClient(transport);
    this.#missing = transport.channel.missingRoutes;
  }

  async read(source: SourceAddress): Promise<DataSource | undefined> {
    try {
      return await this.#either(
        'read',
        source,
        (uid) => this.client.getByUid(uid),
        (id) => this.client.getById(id),
      );
    } catch (cause) {
      if (source.id !== undefined || !hasCode(cause, 'route-missing')) throw cause;
      const row = (await this.client.list()).find(({ uid }) => uid === source.uid);
      return row && this.client.getById(row.id);
    }
  }

  update(source: SourceAddress, input: DataSourceInput): Promise<DataSource> {
    return this.#either(
      'update',
      source,
      (uid) => this.client.updateByUid(uid, input),
      (id) => this.client.updateById(id, input),
    );
  }

  delete(source: SourceAddress): Promise<void> {
    return this.#either(
      'delete',
      source,
      (uid) => this.client.deleteByUid(uid),
      (id) => this.client.deleteById(id),
    );
  }

  proxy(source: SourceAddress, path: string, options?: ProxyOptions): Promise<HttpResponse> {
    return this.#either(
      'proxy',
      source,
      (uid) => this.client.proxyByUid(uid, path, options),
      (id) => this.client.proxyById(id, path, options),
    );
  }

  async health({ uid, id }: SourceAddress) {
    const health = await this.client.health(uid);
    return health.status === 'not-checked' && id !== undefined ? this.client.health(id) : health;
  }

  async #either<Result>(
    route: string,
    { uid, id }: SourceAddress,
    byUid: (uid: string) => Promise<Result>,
    byId: (id: number) => Promise<Result>,
  ): Promise<Result> {
    if (id !== undefined && this.#missing.has(route)) return byId(id);
    try {
      return await byUid(uid);
    } catch (cause) {
      if (id === undefined || !hasCode(cause, 'route-missing')) throw cause;
      const result = await byId(id);
      this.#missing.add(route);
      return result;
    }
  }
}

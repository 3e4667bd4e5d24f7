import type { CacheSettings } from '../model/access.js';
import { isJsonObject, type Json, numberAt, valueAt } from '../model/json.js';
import { readIfOffered } from './optional-route.js';
import { segment, type Transport } from './transport.js';

const pathOf = (uid: string) => `/api/datasources/${segment(uid)}/cache`;

/** Query caching, in Grafana Enterprise and Cloud. */
export class Caching {
  readonly #transport: Transport;

  constructor(transport: Transport) {
    this.#transport = transport;
  }

  /** Undefined when the server has no such API. For a source that is missing, or was never set up, it is off. */
  get(uid: string): Promise<CacheSettings | undefined> {
    return readIfOffered(this.#transport, pathOf(uid), decodeSettings, (status) =>
      status === 404 ? { enabled: false } : undefined,
    );
  }

  /** Gives what Grafana says it stored. */
  set(uid: string, { enabled, ttl }: CacheSettings): Promise<CacheSettings> {
    const settings = {
      dataSourceUID: uid,
      enabled,
      useDefaultTTL: !ttl,
      ttlQueriesMs: ttl?.queries ?? 0,
      ttlResourcesMs: ttl?.resources ?? 0,
    };
    const call = enabled
      ? { path: pathOf(uid), body: JSON.stringify(settings) }
      : { path: `${pathOf(uid)}/disable`, body: '{}' };
    return this.#transport.once({ method: 'POST', ...call }, decodeSettings);
  }
}

function decodeSettings(json: Json): CacheSettings | undefined {
  if (!isJsonObject(json)) return undefined;
  if (valueAt(json, 'enabled') !== true) return { enabled: false };
  if (valueAt(json, 'useDefaultTTL') === true) return { enabled: true };
  const [queries = 0, resources = 0] = ['ttlQueriesMs', 'ttlResourcesMs'].map((key) => numberAt(json, key));
  return { enabled: true, ttl: { queries, resources } };
}

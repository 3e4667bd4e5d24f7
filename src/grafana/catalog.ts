import {
  isJsonObject,
  type Json,
  type JsonObject,
  listAt,
  numberAt,
  objectAt,
  textAt,
  valueAt,
} from '../model/json.js';
import { GrafanaError, hasCode, isMissingRoute } from './failures.js';
import { type Decode, decodeList, segment, type Transport, unlessMissing } from './transport.js';

const SEARCH_PAGE_SIZE = 1000;
const LIBRARY_PAGE_SIZE = 100;

export interface Titled {
  uid: string;
  title: string;
}

/** A library panel or an alert rule, with the JSON in which it names data sources. */
export interface Modelled extends Titled {
  model: JsonObject;
}

/** What a workspace holds besides data sources. It only reads. */
export class Catalog {
  readonly #transport: Transport;

  constructor(transport: Transport) {
    this.#transport = transport;
  }

  orgId(): Promise<number> {
    return this.#transport.read('/api/org', (json) => numberAt(json, 'id'));
  }

  /** Not from /api/health, which Amazon Managed Grafana blocks. */
  version(): Promise<string> {
    return this.#transport.read('/api/frontend/settings', (json) => textAt(json, 'buildInfo', 'version'));
  }

  /** The ids of the installed data source plugins. */
  plugins(): Promise<string[]> {
    return this.#transport.read(
      '/api/plugins?type=datasource',
      decodeList((json) => textAt(json, 'id') || undefined),
    );
  }

  /** A hint that this is Amazon Managed Grafana, where the URL does not tell. */
  async blocksHealthRoute(): Promise<boolean> {
    const reply = await this.#transport.send({ method: 'GET', path: '/api/health' });
    return reply.status === 400 && isMissingRoute(reply);
  }

  dashboards(): Promise<Titled[]> {
    const decode = decodeList((json) => titled(json, 'title'));
    return this.#allPages(`/api/search?type=dash-db&limit=${SEARCH_PAGE_SIZE}`, SEARCH_PAGE_SIZE, decode);
  }

  /** Undefined when it was deleted meanwhile. */
  dashboard(uid: string): Promise<JsonObject | undefined> {
    const decode = (json: Json) => (isJsonObject(valueAt(json, 'dashboard')) ? objectAt(json, 'dashboard') : undefined);
    return unlessMissing(this.#transport.read(`/api/dashboards/uid/${segment(uid)}`, decode));
  }

  libraryPanels(): Promise<Modelled[]> {
    const decodeItems = decodeList((json) => modelled(json, 'name', objectAt(json, 'model')));
    const decode = (json: Json) =>
      isJsonObject(valueAt(json, 'result')) ? decodeItems(listAt(json, 'result', 'elements')) : undefined;
    return this.#allPages(`/api/library-elements?perPage=${LIBRARY_PAGE_SIZE}`, LIBRARY_PAGE_SIZE, decode);
  }

  async alertRules(): Promise<Modelled[]> {
    const decodeRules = decodeList((json) => modelled(json, 'title', objectAt(json)));
    try {
      return await this.#transport.read('/api/v1/provisioning/alert-rules', (json) => decodeRules(json ?? []));
    } catch (cause) {
      if (!hasCode(cause, 'route-missing', 'forbidden')) throw cause;
    }
    return this.#transport.read('/api/ruler/grafana/api/v1/rules', (folders) => {
      if (!isJsonObject(folders) || !Object.values(folders).every(Array.isArray)) return undefined;
      const rules = Object.values(folders).flatMap((groups) =>
        listAt(groups).flatMap((group) => listAt(group, 'rules')),
      );
      return decodeRules(rules.map((rule) => objectAt(rule, 'grafana_alert')));
    });
  }

  async #allPages<Item extends Titled>(path: string, pageSize: number, decode: Decode<Item[]>): Promise<Item[]> {
    const found = new Map<string, Item>();
    for (let page = 1; ; page++) {
      const items = await this.#transport.read(`${path}&page=${page}`, decode);
      const known = found.size;
      for (const item of items) found.set(item.uid, item);
      if (items.length < pageSize) return [...found.values()];
      if (found.size === known)
        throw new GrafanaError('unexpected-reply', `Grafana gave the same page of ${path} twice.`);
    }
  }
}

function titled(json: Json, titleKey: string): Titled | undefined {
  const uid = textAt(json, 'uid');
  return uid === '' ? undefined : { uid, title: textAt(json, titleKey) };
}

function modelled(json: Json, titleKey: string, model: JsonObject): Modelled | undefined {
  const item = titled(json, titleKey);
  return item && { ...item, model };
}

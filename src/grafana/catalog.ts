import { isJsonObject, type Json, type JsonObject, numberAt, objectAt, textAt, valueAt } from '../model/json.js';
import { isMissingRoute } from './failures.js';
import { listAlertRules, listDashboards, listLibraryPanels, type Modelled, type Titled } from './listings.js';
import { decodeList, segment, type Transport, unlessMissing } from './transport.js';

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
    return listDashboards(this.#transport);
  }

  /** As the legacy route gives it. Undefined when Grafana says that it has none. */
  dashboard(uid: string): Promise<JsonObject | undefined> {
    const decode = (json: Json) => (isJsonObject(valueAt(json, 'dashboard')) ? objectAt(json, 'dashboard') : undefined);
    return unlessMissing(this.#transport.read(`/api/dashboards/uid/${segment(uid)}`, decode));
  }

  async libraryPanels(): Promise<Modelled[]> {
    return (await listLibraryPanels(this.#transport)).panels;
  }

  async alertRules(): Promise<Modelled[]> {
    return (await listAlertRules(this.#transport)).rules;
  }
}

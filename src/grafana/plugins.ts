import { textAt } from '../model/json.js';
import { GrafanaError, isMissingRoute } from './failures.js';
import { readIfOffered } from './optional-route.js';
import { decodeList, segment, type Transport } from './transport.js';

const pathOf = (id: string) => `/api/plugins/${segment(id)}`;

/** Plugins of any type: data sources, apps and panels. */
export class Plugins {
  readonly #transport: Transport;

  constructor(transport: Transport) {
    this.#transport = transport;
  }

  /** By id, the version of those of `ids` that are installed. A core plugin's may be empty. */
  async versions(ids: readonly string[]): Promise<Map<string, string>> {
    const listed = await this.#list();
    // The list hides most plugins from a caller who may not create sources, so it proves no absence.
    const found = await Promise.all(
      ids.map(async (id) => [id, listed?.get(id) ?? (await this.version(id, listed))] as const),
    );
    return new Map(found.flatMap(([id, version]) => (version === undefined ? [] : [[id, version]])));
  }

  /** By the word of one instance. Undefined when it is not installed. `listed` saves reading the list again. */
  async version(id: string, listed?: ReadonlyMap<string, string>): Promise<string | undefined> {
    const found = await readIfOffered<{ version?: string }>(
      this.#transport,
      `${pathOf(id)}/settings`,
      (json) => ({ version: textAt(json, 'info', 'version') }),
      (status) => (status === 404 ? {} : undefined),
    );
    if (found) return found.version;
    const all = listed ?? (await this.#list());
    if (all) return all.get(id);
    throw new GrafanaError(
      'unsupported',
      'This Grafana does not say which plugins it has. Remove plugins for it from grafsync.yaml.',
    );
  }

  /** Over an installed plugin, this upgrades or downgrades it, even without a version. */
  async install(id: string, version: string | undefined): Promise<void> {
    const call = { method: 'POST', path: `${pathOf(id)}/install`, body: JSON.stringify({ version }) };
    const reply = await this.#transport.send(call);
    const message = textAt(reply.json, 'message');
    // The reply is empty, so only a later read shows that it worked.
    if (reply.status === 200 || (reply.status === 409 && /already installed/i.test(message))) return;
    const isAboutPlugin =
      [403, 404, 409].includes(reply.status) &&
      !isMissingRoute(reply) &&
      /core|version|pinned|not found/i.test(message);
    if (!isAboutPlugin) throw this.#transport.failure(call, reply);
    const said = this.#transport.channel.options.redactor.quote(message);
    throw new GrafanaError(
      'rejected',
      `Grafana refused (${reply.status}: ${said}). Check its id and version in the plugin catalogue.`,
      reply.status,
    );
  }

  async #list(): Promise<Map<string, string> | undefined> {
    const decode = decodeList((json) => [textAt(json, 'id'), textAt(json, 'info', 'version')] as const);
    const listed = await readIfOffered(this.#transport, '/api/plugins', decode);
    return listed && new Map(listed);
  }
}

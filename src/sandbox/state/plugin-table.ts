import { installedPlugins, isCorePlugin, type Plugin } from '../plugins.js';
import type { Profile } from '../profiles.js';

interface Spreading {
  before: Plugin | undefined;
  until: number;
  looks: number;
}

/** The installed plugins, by every type string that names one. */
export class PluginTable {
  readonly #byType: Map<string, Plugin>;
  readonly #spreading = new Map<string, Spreading>();

  constructor(profile: Profile) {
    this.#byType = installedPlugins(profile);
  }

  /** As the instance that installs has it. */
  stored(type: string): Plugin | undefined {
    return this.#byType.get(type);
  }

  /** While an install spreads, two of three looks reach an instance that does not have it yet. */
  get(type: string): Plugin | undefined {
    const spreading = this.#spreading.get(type);
    const isBehind = spreading && performance.now() < spreading.until && spreading.looks++ % 3 !== 0;
    return isBehind ? spreading.before : this.stored(type);
  }

  all(): Plugin[] {
    return [...new Set(this.#byType.values())].flatMap(({ id }) => this.get(id) ?? []);
  }

  install(id: string, name: string, version: string, spreadMs: number): void {
    const before = this.stored(id);
    const logoUrl = `public/plugins/${id}/img/logo.svg`;
    this.#byType.set(id, { id, kind: id, name, logoUrl, hasBackend: true, hasHealthCheck: true, version });
    this.#spreading.set(id, { before, until: performance.now() + spreadMs, looks: 0 });
  }

  remove(id: string): void {
    if (isCorePlugin(id)) throw new RangeError('A core plugin cannot be removed.');
    this.#byType.delete(id);
    this.#spreading.delete(id);
  }
}

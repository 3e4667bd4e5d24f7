import type { DesiredPlugin } from '../model/desired.js';
import { compareText } from '../model/json.js';
import type { PluginChange } from '../model/report.js';

/** These types come in a plugin with another id. */
const BUNDLES = new Map([['alexanderzobnin-zabbix-datasource', 'alexanderzobnin-zabbix-app']]);

/** The id to install for a type of data source. */
export function pluginFor(type: string): string {
  return BUNDLES.get(type) ?? type;
}

export function provides({ id }: { id: string }, type: string): boolean {
  return id === type || id === pluginFor(type);
}

/** The listed plugins that are missing, or not at their pinned version. No other is ever touched. */
export function planPlugins(listed: readonly DesiredPlugin[], versions: ReadonlyMap<string, string>): PluginChange[] {
  return listed
    .flatMap(({ id, version, position }): PluginChange[] => {
      const installed = versions.get(id);
      if (installed !== undefined && (version ?? installed) === installed) return [];
      return [{ action: installed === undefined ? 'install' : 'update', id, version, installed, ...position }];
    })
    .sort((a, b) => compareText(a.id, b.id));
}

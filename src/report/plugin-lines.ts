import { count, listed } from '../model/diagnostic.js';
import { groupBy } from '../model/memo.js';
import type { PluginChange, Report, WorkspaceReport } from '../model/report.js';
import { SOLE_WORKSPACE } from '../model/sole-workspace.js';

/** Each different change once, with its workspaces. Not yet made safe for any output. */
export function pluginLines({ workspaces }: Report): { action: PluginChange['action']; text: string }[] {
  const placed = workspaces.flatMap(({ name, plugins = [] }) => plugins.map((plugin) => ({ name, plugin })));
  return [...groupBy(placed, ({ plugin }) => describe(plugin))].map(([text, alike]) => {
    const names = alike.map(({ name }) => name).filter((name) => name !== SOLE_WORKSPACE);
    return {
      action: alike[0]?.plugin.action ?? 'install',
      text: names.length > 0 ? `${text}, in ${listed(names, Infinity)}` : text,
    };
  });
}

function describe({ id, version = 'the newest version', installed, outcome }: PluginChange): string {
  const versions = installed === undefined ? version : `${installed || 'built in'} → ${version}`;
  return `plugin ${id} (${versions})${outcome ? `: ${outcome.replace('-', ' ')}` : ''}`;
}

/** For the totals: a sentence, if any plugin changes. */
export function describePluginTotals(workspaces: readonly WorkspaceReport[], command: Report['command']): string[] {
  const plugins = workspaces.flatMap((workspace) => workspace.plugins ?? []);
  if (plugins.length === 0) return [];
  const amount = count(plugins.length, 'plugin');
  if (command === 'drift') return [`${amount} missing or at another version.`];
  if (command !== 'apply') return [`${amount} to install.`];
  const applied = plugins.filter(({ outcome }) => outcome === 'applied').length;
  return [`${applied < plugins.length ? `${applied} of ` : ''}${amount} installed.`];
}

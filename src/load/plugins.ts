import type { Config, Declared, PluginValues } from '../model/declared.js';
import type { DesiredPlugin } from '../model/desired.js';
import { GrafsyncError } from '../model/errors.js';
import { listOf, record, refuseUnknownKey, text } from './readers.js';
import type { Rules } from './schema-errors.js';

const pinned = record({ id: text, version: text }, refuseUnknownKey);

export const plugins = listOf((node, findings) =>
  node.kind === 'scalar' ? { id: node.text } : pinned(node, findings),
);

const RULE = "An item of plugins must be a plugin's id, or a mapping with an id and one exact version, such as 2.12.0.";

export const PLUGIN_RULES: Rules = { 'plugins.*': RULE, 'workspaces.*.plugins.*': RULE };

/** Those for all workspaces, and a workspace's own, which beat them. */
export function pluginsOf(
  config: Config | undefined,
  own: Declared<{ plugins?: PluginValues[] }> | undefined,
): DesiredPlugin[] {
  const listed = [config, own].flatMap((place) =>
    (place?.values.plugins ?? []).map(({ id, version }, index, all) => {
      const position = place?.locate(['plugins', index]);
      if (all.slice(0, index).some((other) => other.id === id && other.version !== version))
        throw new GrafsyncError('invalid-value', `The plugin ${id} is listed with two versions. Keep one.`, position);
      return { id, version, position };
    }),
  );
  return [...new Map(listed.map((plugin) => [plugin.id, plugin])).values()];
}

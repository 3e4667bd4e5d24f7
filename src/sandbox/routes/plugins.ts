import { bindBody } from '../http/binding.js';
import { accessDenied, ok, plainError, type Reply, typedError, unknownRoute } from '../http/replies.js';
import type { Call, Route } from '../http/router.js';
import { CATALOGUE_VERSIONS, isCorePlugin, nameInCatalogue, type Plugin, UNSUPPORTED_VERSION } from '../plugins.js';
import { isAllowed } from '../roles.js';

export const pluginRoutes: Route[] = [
  { method: 'GET', pattern: '/api/plugins', action: 'orgs:read', handle: list },
  { method: 'GET', pattern: '/api/plugins/:id/settings', action: 'orgs:read', handle: settings },
  { method: 'POST', pattern: '/api/plugins/:id/install', action: 'plugins:install', handle: install },
];

function view({ id, name, version }: Plugin) {
  return { id, name, type: 'datasource', info: { version } };
}

/** Only a caller who may create sources sees those that are not core. */
function list({ grafana, caller, query }: Call): Reply {
  const seesAll = isAllowed(caller.role, 'datasources:create', grafana.hasRbac);
  const plugins = [
    ...grafana.plugins
      .all()
      .filter(({ kind }) => seesAll || isCorePlugin(kind))
      .map(view),
    { id: 'timeseries', name: 'Time series', type: 'panel', info: { version: '' } },
  ];
  const type = query.get('type');
  return ok(plugins.filter((plugin) => !type || plugin.type === type));
}

function settings({ grafana, params: { id = '' } }: Call): Reply {
  const plugin = grafana.plugins.get(id);
  if (!plugin) throw plainError(404, 'Plugin not found, no installed plugin with that id');
  return ok(view(plugin));
}

/** Over an installed plugin it upgrades or downgrades, even when no version is asked for. */
function install(call: Call): Reply {
  const {
    grafana,
    caller,
    params: { id = '' },
  } = call;
  const { options, profile, plugins } = grafana;
  if (!options.pluginAdmin) throw unknownRoute();
  // Only the server's admin may, which no service account can be. Amazon lets a workspace's Admin.
  if (caller.kind !== 'user' && !options.amg) throw accessDenied(call.action, grafana.hasRbac);
  const refuse = (status: number, messageId: string, message: string) =>
    profile.major >= 12 ? typedError(status, messageId, message) : plainError(status, message);

  if (isCorePlugin(plugins.stored(id)?.kind ?? id)) throw plainError(403, 'Cannot install or change a Core plugin');
  const name = nameInCatalogue(id);
  if (name === undefined) throw plainError(404, 'Plugin not found');
  const version = bindBody(call).string('version') || (CATALOGUE_VERSIONS.at(-1) ?? '');
  if (version === UNSUPPORTED_VERSION) throw refuse(409, 'plugin.unsupportedVersion', 'Plugin version not supported');
  if (!CATALOGUE_VERSIONS.includes(version)) throw refuse(404, 'plugin.versionNotFound', 'Plugin version not found');
  if (plugins.stored(id)?.version === version) throw plainError(409, 'Plugin already installed');
  plugins.install(id, name, version, options.pluginSpreadMs);
  return { status: 200 };
}

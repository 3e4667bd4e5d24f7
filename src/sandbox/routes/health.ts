import { checkHealth } from '../backends/health-check.js';
import { plainError, type Reply } from '../http/replies.js';
import type { Call, Route } from '../http/router.js';
import { cachedSourceInPath } from '../rules/find-source.js';
import { healthCheckPluginError } from './plugin-errors.js';

export const healthRoutes: Route[] = [
  { method: 'ANY', pattern: '/api/datasources/uid/:uid/health', action: 'datasources:query', handle: health },
  { method: 'ANY', pattern: '/api/datasources/:id/health', action: 'datasources:query', handle: health },
];

async function health(call: Call): Promise<Reply> {
  const { profile, plugins, backends } = call.grafana;
  const source = cachedSourceInPath(call);
  if (!source) throw plainError(500, 'Unable to load datasource metadata');
  const plugin = plugins.get(source.type);
  if (!plugin) throw healthCheckPluginError(profile, 'notRegistered');
  if (!plugin.hasBackend) throw healthCheckPluginError(profile, 'unavailable');
  if (!plugin.hasHealthCheck) throw healthCheckPluginError(profile, 'notImplemented');
  const verdict = await checkHealth(backends, plugin, source);
  return { status: verdict.status === 'OK' ? 200 : 400, body: verdict };
}

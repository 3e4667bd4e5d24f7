import type { Grafana } from '../grafana.js';
import type { Route } from '../http/router.js';
import { accessControlRoutes } from './access-control.js';
import { alertingRoutes } from './alerting.js';
import { cachingRoutes } from './caching.js';
import { correlationRoutes } from './correlations.js';
import { dashboardResourceRoutes } from './dashboard-resources.js';
import { dashboardRoutes } from './dashboards.js';
import { discoveryRoutes } from './discovery.js';
import { healthRoutes } from './health.js';
import { labelRuleRoutes } from './label-rules.js';
import { peopleRoutes } from './people.js';
import { permissionRoutes } from './permissions.js';
import { pluginRoutes } from './plugins.js';
import { proxyRoutes } from './proxy.js';
import { queryRoutes } from './query.js';
import { sourceRoutes } from './sources.js';

const MISSING_ON_AMG_10 = new Set(['PUT /api/datasources/uid/:uid', 'ANY /api/datasources/proxy/uid/:uid/*']);

export function allRoutes({ profile, options, hasApis, hasRbac, hasSourcePermissions }: Grafana): Route[] {
  const isFullEnterprise = options.enterprise && !options.amg;
  // `/api/datasources/correlations` must be tried before `/api/datasources/:id`.
  const routes = [
    ...correlationRoutes,
    ...sourceRoutes,
    ...proxyRoutes,
    ...healthRoutes,
    ...queryRoutes,
    ...discoveryRoutes,
    ...dashboardRoutes,
    ...peopleRoutes,
    ...pluginRoutes,
    ...(hasSourcePermissions ? permissionRoutes : []),
    ...(isFullEnterprise ? cachingRoutes : []),
    ...(isFullEnterprise && profile.ownsTeamHttpHeaders ? labelRuleRoutes : []),
    ...(hasRbac ? accessControlRoutes : []),
    ...(hasApis ? dashboardResourceRoutes : []),
    ...(options.unifiedAlerting ? alertingRoutes : []),
  ];
  return routes.filter(({ method, pattern }) => {
    if (!profile.idRoutes && pattern.startsWith('/api/datasources/') && pattern.includes('/:id')) return false;
    return !(options.amg && profile.major === 10 && MISSING_ON_AMG_10.has(`${method} ${pattern}`));
  });
}

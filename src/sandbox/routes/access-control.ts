import { ok, type Reply } from '../http/replies.js';
import type { Call, Route } from '../http/router.js';
import { isAllowed } from '../roles.js';

/** An action that takes no scope has an empty one. */
const SCOPES = {
  'alert.provisioning:read': [''],
  'alert.rules:read': ['folders:*'],
  'dashboards:read': ['dashboards:*', 'folders:*'],
  'dashboards:write': ['dashboards:*', 'folders:*'],
  'datasources.id:read': ['datasources:*'],
  'datasources:create': [''],
  'datasources:delete': ['datasources:*'],
  'datasources:query': ['datasources:*'],
  'datasources:read': ['datasources:*'],
  'datasources:write': ['datasources:*'],
  'orgs:read': [''],
};

export const accessControlRoutes: Route[] = [
  { method: 'GET', pattern: '/api/access-control/user/permissions', action: 'orgs:read', handle: ownPermissions },
];

function ownPermissions({ caller }: Call): Reply {
  return ok(Object.fromEntries(Object.entries(SCOPES).filter(([action]) => isAllowed(caller.role, action, true))));
}

import { ok, type Reply } from '../http/replies.js';
import type { Call, Route } from '../http/router.js';
import { isAllowed, isDecidedByGrants, isGranted } from '../roles.js';

/** An action that takes no scope has an empty one. */
const SCOPES = {
  'alert.provisioning:read': [''],
  'alert.rules:read': ['folders:*'],
  'dashboards:read': ['dashboards:*', 'folders:*'],
  'dashboards:write': ['dashboards:*', 'folders:*'],
  'datasources.id:read': ['datasources:*'],
  'datasources.permissions:read': ['datasources:*'],
  'datasources.permissions:write': ['datasources:*'],
  'datasources:create': [''],
  'datasources:delete': ['datasources:*'],
  'datasources:query': ['datasources:*'],
  'datasources:read': ['datasources:*'],
  'datasources:write': ['datasources:*'],
  'org.users:read': ['users:*'],
  'orgs:read': [''],
  'serviceaccounts:read': ['serviceaccounts:*'],
  'teams:read': ['teams:*'],
};

export const accessControlRoutes: Route[] = [
  { method: 'GET', pattern: '/api/access-control/user/permissions', action: 'orgs:read', handle: ownPermissions },
];

function ownPermissions(call: Call): Reply {
  const scopesOf = (action: string, everywhere: string[]) => {
    if (!isDecidedByGrants(call, action)) return isAllowed(call.caller.role, action, true) ? everywhere : [];
    return call.org.sources.all().flatMap(({ uid }) => (isGranted(call, uid, action) ? `datasources:uid:${uid}` : []));
  };
  const held = Object.entries(SCOPES).map(([action, everywhere]) => [action, scopesOf(action, everywhere)] as const);
  return ok(Object.fromEntries(held.filter(([, scopes]) => scopes.length > 0)));
}

import type { Role } from './accounts.js';
import type { Call } from './http/router.js';
import { actionsByLevel, EVERY_SOURCE, type Grantee } from './state/grant-table.js';

const VIEWER_ACTIONS = new Set([
  'orgs:read',
  'dashboards:read',
  'alert.rules:read',
  'datasources.id:read',
  'datasources:query',
]);
const CREATOR_ACTIONS = new Set(['datasources:create', 'teams:read', 'org.users:read', 'serviceaccounts:read']);
const PER_SOURCE_ACTIONS = new Set(actionsByLevel(10).get('Admin'));

export function isAllowed(role: Role, action: string, hasRbac: boolean): boolean {
  if (role === 'Admin' || (role === 'Creator' && CREATOR_ACTIONS.has(action))) return true;
  return VIEWER_ACTIONS.has(action) || (action === 'datasources:read' && hasRbac);
}

/** Where sources have permissions, their grants decide these for all but an Admin. */
export function isDecidedByGrants({ grafana, caller }: Pick<Call, 'grafana' | 'caller'>, action: string): boolean {
  return grafana.hasSourcePermissions && caller.role !== 'Admin' && PER_SOURCE_ACTIONS.has(action);
}

export function isGranted(call: Call, uid: string, action = call.action): boolean {
  if (!isDecidedByGrants(call, action)) return true;
  const { grafana, org, caller } = call;
  const own: Grantee[] = [`users:${caller.userId}`, 'builtins:Viewer'];
  if (caller.role === 'Creator') own.push('builtins:Editor');
  const actions = actionsByLevel(grafana.profile.major);
  return [uid, EVERY_SOURCE].some((scope) =>
    own.some((grantee) => actions.get(org.grants.on(scope).get(grantee) ?? '')?.includes(action)),
  );
}

import type { Role } from './accounts.js';

const VIEWER_ACTIONS = new Set([
  'orgs:read',
  'dashboards:read',
  'alert.rules:read',
  'datasources.id:read',
  'datasources:query',
]);

export function isAllowed(role: Role, action: string, hasRbac: boolean): boolean {
  return role === 'Admin' || VIEWER_ACTIONS.has(action) || (action === 'datasources:read' && hasRbac);
}

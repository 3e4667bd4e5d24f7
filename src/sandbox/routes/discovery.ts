import { namespaceOf } from '../dashboards/api-versions.js';
import { ok, plainError, type Reply } from '../http/replies.js';
import { type Call, positiveInteger, type Route } from '../http/router.js';

const action = 'orgs:read';

export const discoveryRoutes: Route[] = [
  { method: 'GET', pattern: '/api/org', action, handle: currentOrg },
  { method: 'GET', pattern: '/api/frontend/settings', action, handle: frontendSettings },
  { method: 'POST', pattern: '/api/user/using/:id', action, handle: switchOrg },
];

function currentOrg({ org: { id } }: Call): Reply {
  const address = { address1: '', address2: '', city: '', zipCode: '', state: '', country: '' };
  return ok({ id, name: id === 1 ? 'Main Org.' : `Org ${id}`, address });
}

function frontendSettings({ grafana: { profile, options, hasApis }, org }: Call): Reply {
  const buildInfo = {
    version: profile.release,
    commit: 'sandbox',
    edition: options.enterprise ? 'Enterprise' : 'Open Source',
  };
  return ok({
    appSubUrl: options.subPath,
    buildInfo,
    namespace: hasApis ? namespaceOf(org.id) : undefined,
    unifiedAlertingEnabled: options.unifiedAlerting,
  });
}

function switchOrg({ grafana, caller, params }: Call): Reply {
  const orgId = positiveInteger(params.id);
  if (orgId === undefined) throw plainError(400, 'id is invalid');
  if (caller.kind !== 'user') throw plainError(401, 'Not a valid organization');
  grafana.accounts.currentOrgId = orgId;
  return ok({ message: 'Active organization changed' });
}

import { bindBody, Fields } from '../http/binding.js';
import { accessDenied, badRequestData, ok, plainError, type Reply } from '../http/replies.js';
import type { Call, Route } from '../http/router.js';
import { withSortedKeys } from '../json.js';
import { isGranted } from '../roles.js';
import { requireSource } from '../rules/find-source.js';
import { UPDATE_FAILURE } from '../rules/update-source.js';

const pattern = '/api/datasources/uid/:uid/lbac/teams';
const TYPES = ['loki', 'prometheus'];

export const labelRuleRoutes: Route[] = [
  { method: 'GET', pattern, action: 'datasources:read', handle: get },
  { method: 'PUT', pattern, action: 'datasources:write', writeFailure: UPDATE_FAILURE, handle: replace },
];

function get(call: Call): Reply {
  const rules = call.org.labelRules.get(requireSource(call).id) ?? [];
  return ok({ rules: rules.length > 0 ? rules : null });
}

/** It goes through the ordinary update, so the source's version moves. */
function replace(call: Call): Reply {
  const { org, grafana } = call;
  const row = requireSource(call);
  const alsoNeeded = 'datasources.permissions:write';
  if (!isGranted(call, row.uid, alsoNeeded)) throw accessDenied(alsoNeeded, true);
  if (row.readOnly) throw plainError(403, 'Cannot update read-only data source');
  if (!TYPES.includes(row.type)) throw plainError(400, 'LBAC rules are not supported for this data source type');
  const items = bindBody(call)
    .array('rules')
    .map((item) => bindItem(call, new Fields(item)));

  const header = (rule: string) => ({ header: 'X-Prom-Label-Policy', value: `${row.basicAuthUser}:${rule}` });
  const headers = Object.fromEntries(items.map(({ team, rules }) => [team.id, rules.map(header)]));
  org.sources.save({
    ...row,
    jsonData: withSortedKeys({ ...row.jsonData, teamHttpHeaders: { headers, restrictAccess: false } }),
    // Either may be what Grafana does, so each is simulated by one version.
    version: grafana.profile.major >= 13 ? 1 : row.version + 1,
  });
  const rules = items.map(({ team, rules: own }) => ({ teamUid: team.uid, rules: own }));
  org.labelRules.set(row.id, rules);
  return ok({ id: row.id, uid: row.uid, name: row.name, message: 'Data source LBAC rules updated', rules });
}

function bindItem({ org }: Call, item: Fields) {
  const team = [...org.people.teams.values()].find(({ uid }) => uid === item.string('teamUid'));
  if (!team) throw plainError(400, 'Invalid team UID provided');
  const rules = item.array('rules');
  if (!rules.every((rule) => typeof rule === 'string')) throw badRequestData();
  if (!rules.every((rule) => /^\s*\{.*\}\s*$/s.test(rule))) throw plainError(400, 'Invalid LBAC rule');
  return { team, rules };
}

import { ok, type Reply } from '../http/replies.js';
import type { Call, Route } from '../http/router.js';

// Every rule is in one group of one folder.
const FOLDER = { uid: 'alerts', title: 'Alerts' };
const GROUP = 'default';

export const alertingRoutes: Route[] = [
  { method: 'GET', pattern: '/api/v1/provisioning/alert-rules', action: 'alert.provisioning:read', handle: listRules },
  { method: 'GET', pattern: '/api/ruler/grafana/api/v1/rules', action: 'alert.rules:read', handle: listRuleGroups },
];

function listRules({ org }: Call): Reply {
  const place = { orgID: org.id, folderUID: FOLDER.uid, ruleGroup: GROUP };
  return ok([...org.alertRules.values()].map((rule) => ({ ...place, record: null, ...rule })));
}

function listRuleGroups({ org }: Call): Reply {
  const place = { namespace_uid: FOLDER.uid, rule_group: GROUP };
  const rules = [...org.alertRules.values()].map((rule) => ({ expr: '', grafana_alert: { ...place, ...rule } }));
  return ok(rules.length === 0 ? {} : { [FOLDER.title]: [{ name: GROUP, interval: '1m', rules }] });
}

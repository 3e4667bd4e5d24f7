// A key that is not read here could leave a source open, so each is an error.
import { flag, listOf, record, refuseUnknownKey, text } from './readers.js';
import type { Rules } from './schema-errors.js';

export const permissions = listOf(
  record({ team: text, role: text, user: text, serviceAccount: text, permission: text }, refuseUnknownKey),
);

export const labelRules = listOf(record({ team: text, rules: listOf(text) }, refuseUnknownKey));

export const caching = record({ enabled: flag, ttlQueries: text, ttlResources: text }, refuseUnknownKey);

export const ACCESS_RULES: Rules = {
  'permissions.*': 'A grant has a permission, and just one of team, role, user and serviceAccount.',
  'permissions.*.permission': 'A permission must be Query, Edit or Admin.',
  'permissions.*.role': 'A role must be Viewer, Editor or Admin.',
  'labelRules.*': 'An item of labelRules has a team and its rules.',
  'labelRules.*.rules': 'rules must be a list of one rule or more: a team without any sees everything.',
  'labelRules.*.rules.*': `A rule must be text. Put it in quotes, as in '{ app="api" }'.`,
  'caching.enabled': 'enabled must be true, false or a reference.',
  'caching.ttlQueries': 'ttlQueries must be a duration, such as 30s or 5m.',
  'caching.ttlResources': 'ttlResources must be a duration, such as 30s or 5m.',
};

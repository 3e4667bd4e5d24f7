// A key that is not read here could leave a source open, so each is an error.
import { isAccessKey, type NearMiss } from '../model/declared.js';
import { FREE_KEY } from './document.js';
import type { Findings } from './findings.js';
import { flag, listOf, record, refuseUnknownKey, text } from './readers.js';
import type { Rules } from './schema-errors.js';
import { likelyKey } from './spelling.js';
import { fieldsOf, isNull, type Node } from './yaml/tree.js';

export const permissions = listOf(
  record({ team: text, role: text, user: text, serviceAccount: text, permission: text }, refuseUnknownKey),
);

export const labelRules = listOf(record({ team: text, rules: listOf(text) }, refuseUnknownKey));

export const caching = record({ enabled: flag, ttlQueries: text, ttlResources: text }, refuseUnknownKey);

/** With its last item commented out, a list is a null to YAML, which would leave access as it is. */
export function refuseBlankAccess(entry: Node, findings: Findings): void {
  for (const [key, { node, at }] of fieldsOf(entry)) {
    if (!isAccessKey(key) || node.kind !== 'scalar' || node.text !== '' || !isNull(node)) continue;
    const none = key === 'permissions' ? 'Admins only' : 'no rules';
    const message = `${key} has no value. Write [] for ${none}, or null to leave it to Grafana.`;
    findings.error('invalid-value', message, at);
  }
}

/** `node` without the access keys that were indented into it, at any depth. Each is reported as meant for the entry. */
export function withoutSlippedAccess(node: Node, findings: Findings): Node {
  if (node.kind === 'scalar') return node;
  if (node.kind === 'list') return { ...node, items: node.items.map((item) => withoutSlippedAccess(item, findings)) };
  const kept = [...node.fields].flatMap(([key, field]) => {
    // A correlation's target is a query, whose keys are the plugin's.
    if (key === 'target') return [[key, field] as const];
    if (!isAccessKey(key)) return [[key, { ...field, node: withoutSlippedAccess(field.node, findings) }] as const];
    findings.warn('unknown-key', `grafsync ignores "${key}" here. Move it up, beside name.`, field.at, [key]);
    return [];
  });
  return { ...node, fields: new Map(kept) };
}

/** Access keys at a file's top level, which may be meant for any of its entries. One that holds an anchor is none. */
export function accessAtTopLevel(documents: readonly Node[], { positionOf }: Findings): NearMiss[] {
  return documents
    .flatMap((root) => [...fieldsOf(root)])
    .flatMap(([key, { node, at }]) => {
      const meant = isAccessKey(key) ? key : likelyKey(key, ['permissions', 'labelRules']);
      const isFree = FREE_KEY.test(key) || (node.kind !== 'scalar' && node.reused);
      return meant && !isFree ? { meant: [meant], position: positionOf(at) } : [];
    });
}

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

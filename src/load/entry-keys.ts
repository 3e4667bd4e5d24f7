import type { Findings } from './findings.js';
import { warnOfUnknownKey } from './readers.js';
import { likelyKey } from './spelling.js';
import { shapeBelow, type TypeInfo } from './type-catalog.js';
import { holdsDeclarations, reportUnread } from './unread.js';
import { type Field, fieldsOf, isBlank, type Node, textOf } from './yaml/tree.js';

/** The keys of Grafana's first file format, which a file without apiVersion is in. */
const OLD_KEYS = new Map([
  ['org_id', 'orgId'],
  ['basic_auth', 'basicAuth'],
  ['basic_auth_user', 'basicAuthUser'],
  ['basic_auth_password', 'basicAuthPassword'],
  ['with_credentials', 'withCredentials'],
  ['is_default', 'isDefault'],
  ['json_data', 'jsonData'],
  ['secure_json_data', 'secureJsonData'],
  ['delete_datasources', 'deleteDatasources'],
]);

/** `node` with today's keys in place of the old ones. */
export function withCurrentKeys(node: Node): Node {
  if (node.kind !== 'mapping') return node;
  const renamed = [...node.fields].map(([key, field]): [string, Field] => {
    const current = OLD_KEYS.get(key);
    return [current && !node.fields.has(current) ? current : key, field];
  });
  return { ...node, fields: new Map(renamed) };
}

const FROM_THE_API = new Set(['id', 'typeName', 'typeLogoUrl', 'readOnly', 'apiVersion', 'accessControl']);
const ROOT_SECRETS = new Set(['password', 'basicAuthPassword']);

/** Explains a key of an entry or deletion that is not read, unless dropping it loses nothing. */
export function reportStrayKey(
  key: string,
  field: Field,
  findings: Findings,
  known: readonly string[],
  info?: TypeInfo,
): void {
  const { node, at } = field;
  const current = OLD_KEYS.get(key) ?? key;
  const saysNothing = (key === 'enabled' && textOf(node) === 'true') || (key === 'org_id' && textOf(node) === '1');
  if (FROM_THE_API.has(key) || saysNothing) return;
  if (key === 'secureJsonFields') {
    if ([...fieldsOf(node).values()].every((item) => /^(true|false|)$/i.test(textOf(item.node)))) return;
    const message = 'secureJsonFields only says which secrets are set, and is not sent. Rename it to secureJsonData.';
    findings.warn('misplaced-secret', message, at, ['secureJsonData']);
  } else if (ROOT_SECRETS.has(current) || shapeBelow(info?.secrets, key)) {
    const message = `Grafana ignores "${key}" here, and so does grafsync. Move it to secureJsonData.${current}.`;
    if (!isBlank(node)) findings.warn('ignored-key', message, at, ['secureJsonData', current]);
  } else if (current !== key) {
    const message = `Grafana ignores "${key}" here, and so does grafsync. The key is "${current}" in apiVersion 1.`;
    if (!isBlank(node)) findings.warn('ignored-key', message, at, [current]);
  } else if (shapeBelow(info?.settings, key)) {
    findings.warn('ignored-key', `Grafana ignores "${key}" here, and so does grafsync. Move it under jsonData.`, at, [
      'jsonData',
      key,
    ]);
  } else if (!likelyKey(key, known) && holdsDeclarations(node)) {
    reportUnread(
      'warn',
      'Data sources inside another are not read. Move them into the datasources list.',
      at,
      findings,
    );
  } else {
    warnOfUnknownKey(key, field, findings, known);
  }
}

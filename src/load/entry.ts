import type { DeletionValues, EntryValues } from '../model/declared.js';
import { remembered } from '../model/memo.js';
import { ACCESS_RULES, caching, labelRules, permissions, refuseBlankAccess, withoutSlippedAccess } from './access.js';
import { CORRELATION_RULES, correlations } from './correlations.js';
import { reportStrayKey } from './entry-keys.js';
import type { Findings } from './findings.js';
import { validateDeletion, validateEntry } from './generated/entry.js';
import { toJson } from './json-value.js';
import {
  flag,
  freeForm,
  integer,
  listOf,
  mappingOf,
  nonEmptyText,
  type Reader,
  record,
  refuseUnknownKey,
  skipped,
  text,
} from './readers.js';
import { checkSchema, type Rules } from './schema-errors.js';
import { typeInfo, type TypeInfo } from './type-catalog.js';
import { isBlank, isFlawed, isNull, type Node, textOf } from './yaml/tree.js';

const access: Reader = (node, findings) => {
  const value = nonEmptyText(node, findings);
  if (typeof value !== 'string' || value === 'proxy' || value === 'direct' || value.includes('$')) return value;
  const message =
    'access is neither proxy nor direct, so it is read as proxy, as Grafana does. ' +
    'Write proxy (Server in the UI) or direct (Browser).';
  findings.warn('unknown-access', message, node.at);
  return 'proxy';
};

const orgId: Reader = (node, findings) => {
  const value = integer(node, findings);
  return value === '' || (typeof value === 'number' && value < 1) ? undefined : value;
};

const secret: Reader = (node, findings) => (isBlank(node) ? undefined : text(node, findings));

/** variants/ applies these keys and takes them off, so only `convert` meets one. */
const unapplied: Reader = (node, findings) => {
  findings.warn('not-converted', 'forEach, workspaces and overrides are left out. Copy them by hand.', node.at);
  return undefined;
};

const check = record({ query: freeForm, minRows: integer, proxy: text }, refuseUnknownKey);

function entryReader(info: TypeInfo | undefined): Reader {
  return record(
    {
      name: text,
      type: text,
      uid: nonEmptyText,
      orgId,
      access,
      url: text,
      user: text,
      database: text,
      basicAuth: flag,
      basicAuthUser: text,
      withCredentials: flag,
      isDefault: flag,
      jsonData: (node, findings) => toJson(node, findings, info?.settings),
      secureJsonData: mappingOf(secret),
      correlations: (node, findings) => correlations(withoutSlippedAccess(node, findings), findings),
      permissions,
      labelRules,
      caching,
      ignore: listOf(text),
      protect: flag,
      checks: listOf(check),
      ignoreWarnings: listOf(text),
      version: skipped,
      editable: skipped,
      forEach: unapplied,
      workspaces: unapplied,
      overrides: unapplied,
    },
    (key, field, findings, known) => reportStrayKey(key, field, findings, known, info),
  );
}

const entryReaders = new Map<TypeInfo | undefined, Reader>();

const deletionReader = record(
  { name: nonEmptyText, uid: nonEmptyText, orgId, allowInUse: flag },
  (key, field, findings, known) => {
    if (!['url', 'jsonData', 'secureJsonData'].includes(key)) return reportStrayKey(key, field, findings, known);
    const message = `A deletion has no "${key}". Move a data source that is to be declared under datasources; otherwise remove the key.`;
    findings.warn('unknown-key', message, field.at, [key]);
  },
);

const FLAGS = ['basicAuth', 'withCredentials', 'isDefault', 'protect', 'allowInUse'];

const SHARED_RULES: Rules = {
  ...Object.fromEntries(FLAGS.map((key) => [key, `${key} must be true, false or a reference.`])),
  orgId: 'orgId must be a whole number or a reference.',
};

const ENTRY_RULES: Rules = {
  ...SHARED_RULES,
  name: 'Every data source needs a name, as text.',
  type: "Every data source needs its plugin's id as type, such as prometheus.",
  access: 'access must be proxy or direct.',
  'secureJsonData.*': 'A secret must be text, not a list or a mapping. Put the value in quotes.',
  'ignore.*':
    'An item of ignore must be access, url, user, database, basicAuth, basicAuthUser, withCredentials, ' +
    'isDefault, jsonData, jsonData.<dotted path> or secureJsonData.<key>.',
  'ignoreWarnings.*': 'An item of ignoreWarnings must be a code, such as literal-secret.',
  'checks.*': 'A check has either a query, with an optional minRows, or a proxy path.',
  'checks.*.minRows': 'minRows must be a whole number, 0 or more.',
  'checks.*.proxy': 'A proxy path must start with / and hold no .. segment.',
  ...CORRELATION_RULES,
  ...ACCESS_RULES,
};

const DELETION_RULES: Rules = { ...SHARED_RULES, '': 'An item of deleteDatasources needs a name or a uid.' };

/** Undefined for an empty item, or one with errors. */
export function readEntry(node: Node, findings: Findings): EntryValues | undefined {
  if (isNull(node)) return undefined;
  const info = typeInfo(textOf(node, 'type'));
  const read = remembered(entryReaders, info, () => entryReader(info));
  const errors = findings.errorCount;
  refuseBlankAccess(node, findings);
  const values = read(node, findings);
  checkSchema(validateEntry, values, { node, subject: 'A data source', rules: ENTRY_RULES }, findings);
  return findings.errorCount > errors || isFlawed(node) ? undefined : (values as EntryValues);
}

/** Undefined for an empty item, or one with errors. */
export function readDeletion(node: Node, findings: Findings): DeletionValues | undefined {
  if (isNull(node)) return undefined;
  const errors = findings.errorCount;
  const values = deletionReader(node, findings);
  checkSchema(validateDeletion, values, { node, subject: 'A deletion', rules: DELETION_RULES }, findings);
  return findings.errorCount > errors || isFlawed(node) ? undefined : (values as DeletionValues);
}

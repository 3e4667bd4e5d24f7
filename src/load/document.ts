import { reportStrayKey, withCurrentKeys } from './entry-keys.js';
import type { Findings } from './findings.js';
import { warnOfUnknownKey } from './readers.js';
import { describeKey } from './spelling.js';
import { holdsDeclarations, looksLikeEntry, meansDatasources, reportUnread } from './unread.js';
import { type Field, isNull, itemsOf, type Mapping, type Node, nodeAt, textOf } from './yaml/tree.js';

export interface DocumentItems {
  entries: Node[];
  deletions: Node[];
}

const TOP_KEYS = ['apiVersion', 'datasources', 'deleteDatasources', 'prune', '$schema'];

/** Grafana's other provisioning files and its dashboards, whose items also have a name and a type. */
const OTHER_GRAFANA_KEYS = ['providers', 'apps', 'notifiers', 'contactPoints', 'groups', 'panels'];

const OTHER_KNOWN_KEYS = [
  'policies',
  'muteTimes',
  'templates',
  'schemaVersion',
  'resources',
  'configMapGenerator',
  'secretGenerator',
];

/** A top-level key that is the user's own, such as a holder of anchors. */
export const FREE_KEY = /^(x-|[._])/;

const WRAP = 'Put each data source in a list under a top-level "datasources" key.';

/** The items of a file's provisioning documents, in today's spelling. Reports what is wrong around them. */
export function readItems(documents: readonly Node[], findings: Findings): DocumentItems {
  const all = documents.map((root) => itemsOfDocument(root, findings));
  const unversioned = documents.find((root, i) => isOldFormat(root) && (all[i]?.entries[0] ?? all[i]?.deletions[0]));
  if (unversioned) {
    const message =
      'apiVersion is missing. grafsync reads both the camelCase and the old snake_case keys here, but Grafana ' +
      'would read only the old ones. Add "apiVersion: 1" and use camelCase.';
    findings.warn('missing-api-version', message, unversioned.at);
  }
  return { entries: all.flatMap(({ entries }) => entries), deletions: all.flatMap(({ deletions }) => deletions) };
}

function isOldFormat(root: Node): boolean {
  return ['', '0'].includes(textOf(root, 'apiVersion'));
}

function itemsOfDocument(given: Node, findings: Findings): DocumentItems {
  const modernize = isOldFormat(given) ? withCurrentKeys : (node: Node) => node;
  const root = modernize(given);
  if (root.kind !== 'mapping') {
    const what = root.kind === 'list' ? 'a bare list' : 'plain text';
    reportUnread('error', `This document is ${what}, so it cannot be read. ${WRAP}`, root.at, findings);
    return { entries: [], deletions: [] };
  }
  checkTopLevel(root, findings);
  return {
    entries: itemsOf(root, 'datasources').map(modernize),
    deletions: itemsOf(root, 'deleteDatasources').map(modernize),
  };
}

function checkTopLevel(root: Mapping, findings: Findings): void {
  const declares = root.fields.has('datasources') || root.fields.has('deleteDatasources');
  if (looksLikeEntry(root)) {
    const at = root.fields.get('name')?.at ?? root.at;
    reportUnread('warn', `A data source at the top level is not read. ${WRAP}`, at, findings);
  } else if (!declares && !mayDeclare(root)) {
    if ([...root.fields.keys()].some((key) => !TOP_KEYS.includes(key))) {
      const message = 'This document has no "datasources" list, so it is skipped. Move it out of the source paths.';
      findings.warn('no-datasources', message, root.at);
      // It may be an encrypted file, or a failed download, in the place of one that declares some.
      if (!isAnotherKind(root)) reportUnread('notice', 'It is not known what this document is.', root.at, findings);
    }
  } else {
    for (const [key, field] of root.fields) if (!TOP_KEYS.includes(key)) checkUnknownKey(key, field, findings);
  }
  checkKnownKeys(root, declares, findings);
}

/** One of Grafana's other files, a kustomization, or only a holder of anchors. */
function isAnotherKind({ fields }: Mapping): boolean {
  const keys = [...fields.keys()];
  return (
    keys.some((key) => OTHER_GRAFANA_KEYS.includes(key) || OTHER_KNOWN_KEYS.includes(key)) ||
    keys.every((key) => TOP_KEYS.includes(key) || FREE_KEY.test(key))
  );
}

function mayDeclare({ fields }: Mapping): boolean {
  if ([...fields.keys()].some((key) => meansDatasources(key.replace(/^delete/i, '')))) return true;
  if (OTHER_GRAFANA_KEYS.some((key) => fields.has(key))) return false;
  return [...fields.values()].some(({ node }) => holdsDeclarations(node));
}

function checkUnknownKey(key: string, field: Field, findings: Findings): void {
  const { node, at } = field;
  if (node.kind !== 'scalar' && node.reused && !meansDatasources(key) && !holdsDeclarations(node)) return;
  if (key === 'delete_datasources') {
    reportStrayKey(key, field, findings, TOP_KEYS);
  } else if (meansDatasources(key)) {
    reportUnread(
      'warn',
      `What stands under ${describeKey(key)} is not read. Did you mean "datasources"?`,
      at,
      findings,
    );
  } else if (!/^delete/i.test(key) && !OTHER_GRAFANA_KEYS.includes(key) && holdsDeclarations(node)) {
    const convert = "If this is another tool's file, run `grafsync convert` on it.";
    reportUnread('warn', `The data sources under ${describeKey(key)} are not read. ${WRAP} ${convert}`, at, findings);
  } else if (!FREE_KEY.test(key)) {
    warnOfUnknownKey(key, field, findings, TOP_KEYS);
  }
}

function checkKnownKeys(root: Mapping, declares: boolean, findings: Findings): void {
  const at = (key: string) => root.fields.get(key)?.at ?? root.at;
  const isNoList = (key: string) => {
    const node = nodeAt(root, key);
    return node !== undefined && node.kind !== 'list' && !isNull(node);
  };
  if (isNoList('datasources')) {
    reportUnread(
      'error',
      'datasources must be a list. Start each data source with a dash.',
      at('datasources'),
      findings,
    );
  }
  if (isNoList('deleteDatasources')) {
    const message = 'deleteDatasources must be a list. Start each item with a dash.';
    findings.error('invalid-value', message, at('deleteDatasources'));
  }
  if (declares && !isOldFormat(root) && textOf(root, 'apiVersion') !== '1') {
    const message = 'The only apiVersion is 1, and the file is read as that. Write "apiVersion: 1".';
    findings.warn('unknown-api-version', message, at('apiVersion'));
  }
  if (root.fields.has('prune')) {
    const message =
      'prune in a data source file has no effect on grafsync. To delete what leaves git, ' +
      'pass --prune or set "prune: true" in grafsync.yaml, with an owner.';
    findings.warn('prune-ignored', message, at('prune'));
  }
}

import type { Findings } from '../findings.js';
import type { ResourceFormat } from '../other-formats.js';
import type { Work } from '../pacer.js';
import { type Field, fieldsOf, isBlank, itemsOf, type Node, nodeAt, textOf } from '../yaml/tree.js';
import { type Candidate, EXPORT, notCarried } from './candidate.js';
import type { EmbeddedTexts } from './embedded.js';

/** The entries of a resource that declares data sources. */
export function* readResource(
  format: ResourceFormat,
  root: Node,
  findings: Findings,
  texts: EmbeddedTexts,
): Work<Candidate[]> {
  switch (format) {
    case 'operator':
      return operator(root, findings);
    case 'grizzly':
      return [grizzly(root, findings)];
    case 'gcx':
      return [gcx(root, findings)];
    case 'crossplane':
      return yield* crossplane(root, findings, texts);
    case 'unknown':
      notCarried(
        `convert does not know this apiVersion. If it declares Grafana data sources: ${EXPORT}`,
        root.at,
        findings,
      );
      return [];
  }
}

type Fields = Map<string, Field>;

const mapping = (fields: Fields, at: number, flawed = false): Node => ({
  kind: 'mapping',
  at,
  flawed,
  reused: false,
  fields,
});
const scalar = (text: string, at: number): Node => ({ kind: 'scalar', at, text, form: 'quoted' });
const isFlawed = (node: Node) => node.kind !== 'scalar' && node.flawed;

function setDefault(fields: Fields, key: string, node: Node | undefined): void {
  if (node && textOf(node) !== '' && textOf(fields.get(key)?.node) === '') fields.set(key, { at: node.at, node });
}

/** Says that these secrets are set, which gives each a variable. */
function markSecrets(fields: Fields, secrets: [key: string, at: number][]): void {
  const [, at] = secrets[0] ?? [];
  if (at === undefined) return;
  const marks = new Map(secrets.map(([key, at]) => [key, { at, node: scalar('true', at) }]));
  fields.set('secureJsonFields', { at, node: mapping(marks, at) });
}

function operator(root: Node, findings: Findings): Candidate[] {
  const report = (key: string, message: string) => {
    const field = fieldsOf(root, 'spec').get(key);
    if (field) notCarried(message, field.at, findings);
  };
  report('plugins', 'grafsync does not install plugins. Install these in the workspace.');
  report('secrets', 'grafsync cannot read these Secrets. Set the variables that the data source takes from them.');
  // Version 4 of the operator wrote a provisioning file from a list.
  const entries = itemsOf(root, 'spec', 'datasources').map((node): Candidate => ({
    node,
    findings,
    dialect: 'wrapped',
  }));
  let node = nodeAt(root, 'spec', 'datasource');
  const uid = nodeAt(root, 'spec', 'uid');
  if (node?.kind === 'mapping' && uid && !isBlank(uid)) {
    node = { ...node, fields: new Map(node.fields).set('uid', { at: uid.at, node: uid }) };
  }
  if (node) entries.push({ node, findings, dialect: 'operator', resource: root });
  if (entries.length === 0) notCarried('This resource has no spec.datasource. Add it by hand.', root.at, findings);
  return entries;
}

function grizzly(root: Node, findings: Findings): Candidate {
  const spec = nodeAt(root, 'spec') ?? root;
  if (spec.kind !== 'mapping') return { node: spec, findings, dialect: 'literal' };
  const fields = new Map(spec.fields);
  for (const key of ['name', 'uid']) setDefault(fields, key, nodeAt(root, 'metadata', 'name'));
  return { node: { ...spec, fields }, findings, dialect: 'literal' };
}

function gcx(root: Node, findings: Findings): Candidate {
  const { at } = nodeAt(root, 'spec') ?? root;
  const fields = new Map(fieldsOf(root, 'spec'));
  setDefault(fields, 'name', fields.get('title')?.node);
  fields.delete('title');
  for (const key of ['name', 'uid']) setDefault(fields, key, nodeAt(root, 'metadata', 'name'));
  const [, plugin = ''] = /^([^/]*)\.datasource\.grafana\.app/.exec(textOf(root, 'apiVersion')) ?? [];
  setDefault(fields, 'type', scalar(plugin, root.at));

  const secretVariables = new Map<string, string>();
  const others: [string, number][] = [];
  for (const [key, secret] of fieldsOf(root, 'secure')) {
    const variable = textOf(secret.node, 'fromEnv');
    if (/^true$/i.test(textOf(secret.node, 'remove'))) {
      notCarried('The removal of this secret is left out. Check in Grafana that it is gone.', secret.at, findings);
    } else if (/^[A-Za-z_]\w*$/.test(variable)) secretVariables.set(key, variable);
    else others.push([key, secret.at]);
  }
  markSecrets(fields, others);
  const secure = nodeAt(root, 'secure');
  if (secure && secure.kind !== 'mapping' && !isBlank(secure)) {
    notCarried('secure is left out, because it is no mapping. Add secureJsonData by hand.', secure.at, findings);
  }
  return { node: mapping(fields, at, isFlawed(root)), findings, dialect: 'literal', secretVariables };
}

const CROSSPLANE_KEYS = new Map([
  ...['name', 'type', 'uid', 'url', 'orgId', 'isDefault'].map((key) => [key, key] as const),
  ['accessMode', 'access'],
  ['basicAuthEnabled', 'basicAuth'],
  ['basicAuthUsername', 'basicAuthUser'],
  ['databaseName', 'database'],
  ['username', 'user'],
]);

const ORGANIZATION = 'grafsync cannot look up this organization. Add its number as orgId.';
const CROSSPLANE_LOSSES = new Map([
  [
    'secureJsonDataEncodedSecretRef',
    'grafsync cannot read this Secret. Give secureJsonData a reference for each key of its JSON.',
  ],
  [
    'httpHeadersSecretRef',
    'grafsync cannot read this Secret. Add each header as jsonData.httpHeaderName1 and secureJsonData.httpHeaderValue1, and so on.',
  ],
  ['organizationRef', ORGANIZATION],
  ['organizationSelector', ORGANIZATION],
]);

function* crossplane(root: Node, findings: Findings, texts: EmbeddedTexts): Work<Candidate[]> {
  const given = new Map([...fieldsOf(root, 'spec', 'initProvider'), ...fieldsOf(root, 'spec', 'forProvider')]);
  const fields: Fields = new Map();
  for (const [key, field] of given) {
    const ours = CROSSPLANE_KEYS.get(key);
    if (isBlank(field.node)) continue;
    if (ours) {
      fields.set(ours, field);
    } else if (key === 'jsonDataEncoded') {
      const node = field.node.kind === 'scalar' ? (yield* texts.read(field.node.text, field.node.at))[0] : field.node;
      if (node) fields.set('jsonData', { at: field.at, node });
      else findings.error('invalid-value', 'jsonDataEncoded must be a JSON object. Mend it, or render it.', field.at);
    } else {
      const message = CROSSPLANE_LOSSES.get(key) ?? 'This setting is left out. Add what it stands for by hand.';
      notCarried(message, field.at, findings);
    }
  }
  if (!fields.has('name') || !fields.has('type')) {
    notCarried(`This resource is left out: it gives no name or no type. ${EXPORT}`, root.at, findings);
    return [];
  }
  // An imported resource has its uid here, alone or after its organization.
  const imported = nodeAt(root, 'metadata', 'annotations', 'crossplane.io/external-name');
  if (imported) setDefault(fields, 'uid', scalar(textOf(imported).replace(/^\d+:/, ''), imported.at));
  const secrets = given.get('secureJsonDataEncodedSecretRef');
  if (secrets && /^true$/i.test(textOf(fields.get('basicAuth')?.node)))
    markSecrets(fields, [['basicAuthPassword', secrets.at]]);
  const { at } = nodeAt(root, 'spec', 'forProvider') ?? root;
  return [{ node: mapping(fields, at, isFlawed(root)), findings, dialect: 'operator' }];
}

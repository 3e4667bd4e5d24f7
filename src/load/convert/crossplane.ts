import type { Findings } from '../findings.js';
import type { Work } from '../pacer.js';
import { fieldsOf, isBlank, isFlawed, itemsOf, type Node, nodeAt, offsetOf, textOf } from '../yaml/tree.js';
import { type Candidate, EXPORT, notCarried } from './candidate.js';
import type { EmbeddedTexts } from './embedded.js';
import {
  type Fields,
  isTrue,
  LEFT_OUT,
  mapping,
  markSecrets,
  PAUSED,
  reportOtherFields,
  scalar,
  setDefault,
} from './fields.js';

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

const SPEC_KEYS = [
  'forProvider',
  'initProvider',
  'providerConfigRef',
  'managementPolicies',
  'deletionPolicy',
  'writeConnectionSecretToRef',
  'publishConnectionDetailsTo',
];

export function* crossplane(root: Node, findings: Findings, texts: EmbeddedTexts): Work<Candidate[]> {
  if (!isManaged(root, findings)) return [];
  reportOtherFields(nodeAt(root, 'spec'), SPEC_KEYS, findings);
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
      const message = CROSSPLANE_LOSSES.get(key) ?? LEFT_OUT;
      notCarried(message, field.at, findings);
    }
  }
  if (!fields.has('name') || !fields.has('type')) {
    notCarried(`This resource is left out: it gives no name or no type. ${EXPORT}`, root.at, findings);
    return [];
  }
  // An imported resource has its uid here, alone or after its organization.
  const imported = nodeAt(root, 'metadata', 'annotations', 'crossplane.io/external-name');
  if (imported) {
    const [, orgId = '', uid = ''] = /^(?:(\d+):)?(.*)$/s.exec(textOf(imported)) ?? [];
    setDefault(fields, 'orgId', scalar(orgId, imported.at));
    setDefault(fields, 'uid', scalar(uid, imported.at));
  }
  const secrets = given.get('secureJsonDataEncodedSecretRef');
  if (secrets && isTrue(fields.get('basicAuth')?.node)) markSecrets(fields, [['basicAuthPassword', secrets.at]]);
  const { at } = nodeAt(root, 'spec', 'forProvider') ?? root;
  const scope = {
    kind: 'providerConfigRef',
    value: textOf(root, 'spec', 'providerConfigRef', 'name') || 'default',
    at: offsetOf(root, ['spec', 'providerConfigRef']),
  };
  return [{ node: mapping(fields, at, isFlawed(root)), findings, dialect: 'operator', scopes: [scope] }];
}

/** Says so if Crossplane does less to the data source than `apply` would. */
function isManaged(root: Node, findings: Findings): boolean {
  const policies = fieldsOf(root, 'spec').get('managementPolicies');
  const may = (action: string) =>
    policies?.node.kind !== 'list' || itemsOf(policies.node).some((item) => ['*', action].includes(textOf(item)));
  if (!may('Update') || textOf(root, 'spec', 'managementPolicy') === 'ObserveOnly') {
    const message = `This resource is left out: Crossplane does not update its data source, and apply would. To take it over: ${EXPORT}`;
    notCarried(message, policies?.at ?? offsetOf(root, ['spec', 'managementPolicy']), findings);
    return false;
  }
  if (!may('Delete') || textOf(root, 'spec', 'deletionPolicy') === 'Orphan') {
    const message = 'Crossplane never deletes this data source. For the same, give its entry "protect: true".';
    findings.notice('not-converted', message, policies?.at ?? offsetOf(root, ['spec', 'deletionPolicy']));
  }
  const paused = ['metadata', 'annotations', 'crossplane.io/paused'];
  if (isTrue(root, ...paused)) notCarried(PAUSED, offsetOf(root, paused), findings);
  return true;
}

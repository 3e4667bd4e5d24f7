import type { Findings } from '../findings.js';
import { fieldsOf, isBlank, isNull, itemsOf, type Node, nodeAt, offsetOf, textOf } from '../yaml/tree.js';
import { type Candidate, notCarried } from './candidate.js';
import { isTrue, PAUSED, reportOtherFields, setDefault } from './fields.js';
import { scopeAt } from './scopes.js';

const SPEC_KEYS = [
  'datasource',
  'datasources',
  'uid',
  'valuesFrom',
  'plugins',
  'secrets',
  'suspend',
  'instanceSelector',
  'allowCrossNamespaceImport',
  'resyncPeriod',
  'name',
];

export function operator(root: Node, findings: Findings): Candidate[] {
  const report = (key: string, message: string) => {
    const field = fieldsOf(root, 'spec').get(key);
    if (field) notCarried(message, field.at, findings);
  };
  report('plugins', 'grafsync does not install plugins. Install these in the workspace.');
  report('secrets', 'grafsync cannot read these Secrets. Set the variables that the data source takes from them.');
  if (isTrue(root, 'spec', 'suspend')) report('suspend', PAUSED);
  reportOtherFields(nodeAt(root, 'spec'), SPEC_KEYS, findings);

  const scopes = [
    ...scopeAt('instanceSelector', root, ['spec', 'instanceSelector']),
    ...(isTrue(root, 'spec', 'allowCrossNamespaceImport') ? [] : scopeAt('namespace', root, ['metadata', 'namespace'])),
  ];
  // Version 4 of the operator wrote a provisioning file from a list.
  const entries = itemsOf(root, 'spec', 'datasources').map((item): Candidate => ({
    node: withCustomData(item, findings),
    findings,
    dialect: 'wrapped',
    scopes,
  }));
  const node = nodeAt(root, 'spec', 'datasource');
  if (node)
    entries.push({ node: asApplied(node, root, findings), findings, dialect: 'operator', resource: root, scopes });
  if (entries.length === 0) notCarried('This resource has no spec.datasource. Add it by hand.', root.at, findings);
  return entries;
}

function asApplied(node: Node, root: Node, findings: Findings): Node {
  if (node.kind !== 'mapping') return node;
  const fields = new Map(node.fields);
  if (!/^[01]?$/.test(textOf(node, 'orgId'))) {
    const message =
      'orgId is left out, because the operator ignores it. Add it if the data source is in that organization.';
    notCarried(message, offsetOf(node, ['orgId']), findings);
  }
  fields.delete('orgId');
  // The operator takes spec.uid, then the data source's own, then the one that Kubernetes gave the resource.
  const uid = nodeAt(root, 'spec', 'uid');
  if (uid && !isBlank(uid)) fields.set('uid', { at: uid.at, node: uid });
  setDefault(fields, 'uid', nodeAt(root, 'metadata', 'uid'));
  return { ...node, fields };
}

const CUSTOM_KEYS = [
  ['customJsonData', 'jsonData'],
  ['customSecureJsonData', 'secureJsonData'],
] as const;

/** Version 4 puts each in place of the plain key, without merging them. */
function withCustomData(node: Node, findings: Findings): Node {
  if (node.kind !== 'mapping' || !CUSTOM_KEYS.some(([custom]) => node.fields.has(custom))) return node;
  const fields = new Map(node.fields);
  for (const [custom, plain] of CUSTOM_KEYS) {
    const field = fields.get(custom);
    fields.delete(custom);
    if (!field || isNull(field.node)) continue;
    if (fields.has(plain)) {
      const message = `This is left out: the operator uses ${custom} in its place.`;
      findings.notice('not-converted', message, offsetOf(node, [plain]));
    }
    fields.set(plain, field);
  }
  return { ...node, fields };
}

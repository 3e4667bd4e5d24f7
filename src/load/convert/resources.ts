import type { Findings } from '../findings.js';
import type { ResourceFormat } from '../other-formats.js';
import type { Work } from '../pacer.js';
import { fieldsOf, isBlank, isFlawed, type Node, nodeAt, textOf } from '../yaml/tree.js';
import { type Candidate, EXPORT, notCarried } from './candidate.js';
import { crossplane } from './crossplane.js';
import type { EmbeddedTexts } from './embedded.js';
import { isTrue, mapping, markSecrets, reportOtherFields, scalar, setDefault } from './fields.js';
import { operator } from './operator.js';
import { scopeAt } from './scopes.js';

const RESOURCE_KEYS = ['apiVersion', 'kind', 'metadata', 'spec', 'status'];

/** The entries of a resource that declares data sources. */
export function* readResource(
  format: ResourceFormat,
  root: Node,
  findings: Findings,
  texts: EmbeddedTexts,
): Work<Candidate[]> {
  if (format !== 'unknown' && nodeAt(root, 'spec')) {
    reportOtherFields(root, format === 'gcx' ? [...RESOURCE_KEYS, 'secure'] : RESOURCE_KEYS, findings);
  }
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
  // Grafana's namespaces are `default` for organization 1, `org-N` for the others, and `stacks-N` in its cloud.
  const namespace = nodeAt(root, 'metadata', 'namespace');
  const orgId = textOf(namespace) === 'default' ? '1' : /^org-(\d+)$/.exec(textOf(namespace))?.[1];
  if (namespace && orgId) setDefault(fields, 'orgId', scalar(orgId, namespace.at));
  const scopes = orgId ? [] : scopeAt('stack', root, ['metadata', 'namespace']);

  const secretVariables = new Map<string, string>();
  const others: [string, number][] = [];
  for (const [key, secret] of fieldsOf(root, 'secure')) {
    const variable = textOf(secret.node, 'fromEnv');
    if (isTrue(secret.node, 'remove')) {
      notCarried('The removal of this secret is left out. Check in Grafana that it is gone.', secret.at, findings);
    } else if (/^[A-Za-z_]\w*$/.test(variable)) secretVariables.set(key, variable);
    else others.push([key, secret.at]);
  }
  markSecrets(fields, others);
  const secure = nodeAt(root, 'secure');
  if (secure && secure.kind !== 'mapping' && !isBlank(secure)) {
    notCarried('secure is left out, because it is no mapping. Add secureJsonData by hand.', secure.at, findings);
  }
  return { node: mapping(fields, at, isFlawed(root)), findings, dialect: 'literal', secretVariables, scopes };
}

import { replaceEmbeddedSecrets } from '../../model/embedded-secrets.js';
import { type JsonObject, mapLeaves, type Path, textAt, withValueAt } from '../../model/json.js';
import { isSecretLookingField } from '../../model/masking.js';
import { shapeBelow, typeInfo } from '../type-catalog.js';
import { fieldsOf, type Node, nodeAt, textOf } from '../yaml/tree.js';
import { type Candidate, notCarried } from './candidate.js';
import { type Draft, introduceVariable } from './draft.js';

/** A `${VAR:-default}` is not among these: its default is a literal. */
const REFERENCE = /\$\{[A-Za-z_]\w*\}|\$__[a-z]+\{(?:[^{}]|\$\{\w+\})*\}|\$[A-Za-z_]\w*/g;

function holdsNoLiteral(text: string): boolean {
  return (
    text === '' || (text.includes('$') && /^((Bearer|Basic|Token|ApiKey) )?:?$/i.test(text.replace(REFERENCE, '')))
  );
}

/** The operator lets a secret be any JSON. Grafana takes only text. */
export function withoutNonTextSecrets({ node, findings }: Candidate): Node {
  const secrets = nodeAt(node, 'secureJsonData');
  if (node.kind !== 'mapping' || secrets?.kind !== 'mapping') return node;
  const fields = new Map(secrets.fields);
  for (const [key, { at, node: value }] of secrets.fields) {
    if (value.kind === 'scalar') continue;
    notCarried('This secret is left out, because it is not text. Add it by hand if it is needed.', at, findings);
    fields.delete(key);
  }
  const { at } = node.fields.get('secureJsonData') ?? secrets;
  return { ...node, fields: new Map(node.fields).set('secureJsonData', { at, node: { ...secrets, fields } }) };
}

/** The entry with a reference in place of each secret that it holds, or that secureJsonFields says is set. */
export function replaceSecrets(draft: Draft): JsonObject {
  const { values, variables } = draft;
  const source = textAt(values, 'name');
  const secretKeys = typeInfo(textAt(values, 'type'))?.secrets;
  let serial = 0;
  const variableFor = (path: Path, why: string, ...more: string[]) => {
    const field = path.findLast((key) => typeof key === 'string') ?? '';
    const name = variables.nameFor([source, serial++], [source, field, ...more]);
    return introduceVariable(draft, name, { code: 'secret-replaced', why, path });
  };

  let result = mapLeaves(values, (leaf, path) => {
    if (leaf === null || typeof leaf === 'boolean' || path[0] === 'name' || path[0] === 'uid') return leaf;
    // The queries of checks and correlations are judged as jsonData is.
    const isSecret =
      path[0] === 'secureJsonData' ||
      isSecretLookingField({ jsonData: values }, ['jsonData', ...path]) ||
      (path[0] === 'jsonData' && path.length === 2 && shapeBelow(secretKeys, path[1] ?? '') !== undefined);
    if (isSecret) return holdsNoLiteral(String(leaf)) ? leaf : variableFor(path, 'The secret here is not copied.');
    if (typeof leaf === 'number') return leaf;
    return replaceEmbeddedSecrets(leaf, (secret) =>
      holdsNoLiteral(secret) ? secret : variableFor(path, 'The secret inside this value is not copied.', 'secret'),
    );
  });

  for (const [key, { node }] of fieldsOf(draft.node, 'secureJsonFields')) {
    if (/^(false|)$/i.test(textOf(node)) || textAt(result, 'secureJsonData', key) !== '') continue;
    const reference = variableFor(['secureJsonFields', key], 'This secret is set, and its value is not copied.');
    result = withValueAt(result, ['secureJsonData', key], reference);
  }
  return result;
}

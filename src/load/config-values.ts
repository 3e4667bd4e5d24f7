import { CODES } from '../model/codes.js';
import type { ConfigValues, Declared } from '../model/declared.js';
import { validateConfig } from './generated/config.js';
import { PLUGIN_RULES, plugins } from './plugins.js';
import type { ParsedFile } from './read-file.js';
import { flag, integer, listOf, mappingOf, type Reader, record, refuseUnknownKey, skipped, text } from './readers.js';
import { checkSchema, type Rules } from './schema-errors.js';
import { declared } from './source-file.js';
import { likelySpelling } from './spelling.js';
import { ITEM_RULE, plainData } from './variants/loop.js';
import { fieldsOf, isNull, type Node } from './yaml/tree.js';

/** Keeps a null, for the schema to refuse. */
const filledText: Reader = (node, findings) => (isNull(node) ? null : text(node, findings));

const texts = listOf(filledText);

const amg = record({ workspaceId: text, region: text, serviceAccount: text }, refuseUnknownKey);

const aws = record({ roleArn: text, profile: text, externalId: text }, refuseUnknownKey);

const gateway = { headers: mappingOf(filledText), clientCert: text, clientKey: text };

const workspaceFields = record(
  {
    url: text,
    token: text,
    caCert: text,
    ...gateway,
    orgId: integer,
    amg,
    aws,
    vars: mappingOf(plainData),
    sources: texts,
    prune: flag,
    after: texts,
    paused: flag,
    plugins,
  },
  refuseUnknownKey,
);

const workspace: Reader = (node, findings) => {
  const after = fieldsOf(node).get('after');
  if (after && isNull(after.node))
    findings.error(
      'invalid-value',
      'after is blank, so nothing would be waited for. Name a workspace, or remove the key.',
      after.at,
    );
  return isNull(node) ? {} : workspaceFields(node, findings);
};

const KNOWN_CODES = Object.values(CODES).flatMap(Object.keys);

const code: Reader = (node, findings) => {
  if (node.kind === 'scalar' && !isNull(node) && !KNOWN_CODES.includes(node.text)) {
    const likely = likelySpelling(node.text, KNOWN_CODES);
    findings.warn(
      'unknown-value',
      `No warning has this code. ${likely ? `Did you mean "${likely}"?` : 'Remove it.'}`,
      node.at,
    );
  }
  return filledText(node, findings);
};

const config = record(
  {
    $schema: skipped,
    owner: text,
    prune: flag,
    sources: texts,
    ignoreUnmanaged: texts,
    ignoreWarnings: listOf(code),
    plugins,
    vars: mappingOf(plainData),
    workspaces: mappingOf(workspace),
  },
  (key, ...rest) => {
    if (!key.startsWith('x-')) refuseUnknownKey(key, ...rest);
  },
);

const SOURCE_RULE = 'An item of sources must be the path of a file or folder, or a glob.';

const varRules = (place: string): Rules => ({
  [`${place}.~`]: "A variable's name must be letters, digits and _, and not start with a digit.",
  [`${place}.*`]: 'A variable must be text or a list, not a mapping. Put the value in quotes.',
  [`${place}.*.*`]: ITEM_RULE,
});

const RULES: Rules = {
  ...PLUGIN_RULES,
  owner: 'owner must be 1 to 64 letters, digits and . _ - /, starting with a letter or digit.',
  'sources.*': SOURCE_RULE,
  'ignoreUnmanaged.*': 'An item of ignoreUnmanaged must be a name, a uid or a glob.',
  'ignoreWarnings.*': 'An item of ignoreWarnings must be a code, such as literal-secret.',
  'workspaces.*.after.*': "An item of after must be a workspace's name, or a glob.",
  'workspaces.~': "A workspace's name must be 1 to 64 letters, digits and . _ -, starting with a letter or digit.",
  'workspaces.*': 'A workspace must be a mapping, with keys such as url and token.',
  'workspaces.*.orgId': 'orgId must be a whole number, 1 or more.',
  'workspaces.*.amg.workspaceId': 'workspaceId must be g- and 10 hex digits, as in g-0123456789, or a reference.',
  'workspaces.*.amg.serviceAccount': 'serviceAccount must name an existing service account of the workspace.',
  'workspaces.*.aws': 'aws must be a mapping with a roleArn or a profile.',
  'workspaces.*.headers': 'headers must be a mapping of names to values.',
  'workspaces.*.headers.*': "A header's value must be text, such as a reference. Put it in quotes.",
  ...varRules('workspaces.*.vars'),
  ...varRules('vars'),
  'workspaces.*.sources.*': SOURCE_RULE,
};

const EMPTY: Node = { kind: 'mapping', at: 0, flawed: false, reused: false, fields: new Map() };

/** The values are well-formed only if no error was reported. */
export function readConfig({ documents: [node = EMPTY, second], findings }: ParsedFile): Declared<ConfigValues> {
  if (second) findings.error('invalid-value', 'The configuration must be one YAML document. Join them.', second.at);
  const values = config(node, findings);
  checkSchema(validateConfig, values, { node, subject: 'The configuration', rules: RULES }, findings);
  return declared(values as ConfigValues, node, findings.positionOf);
}

import { isJsonObject, type JsonObject, objectAt, omitKeys, withValueAt } from '../../model/json.js';
import { MARKER_KEY } from '../../model/plugin-types.js';
import { readEntry } from '../entry.js';
import { nodeAt, offsetOf, textOf } from '../yaml/tree.js';
import { type Candidate, notCarried } from './candidate.js';
import { translateDollars } from './dollars.js';
import { replaceSecrets, withoutNonTextSecrets } from './secrets.js';
import { referenceTo, type Variables } from './variables.js';

/** Undefined when the entry is empty or has errors. */
export function convertEntry(candidate: Candidate, variables: Variables): JsonObject | undefined {
  const { node, findings } = candidate;
  if (['name', 'type', 'url'].some((key) => textOf(node, key).startsWith('ENC['))) {
    notCarried('This data source is left out, because it is encrypted. Decrypt the file first.', node.at, findings);
    return undefined;
  }
  const read = readEntry(withoutNonTextSecrets(candidate), findings);
  if (!read) return undefined;
  if (candidate.dialect === 'literal' && read.basicAuth === true && !nodeAt(node, 'basicAuthUser')) {
    const message = "basicAuth is on, but Grafana's list leaves out the user. Add basicAuthUser and its password.";
    notCarried(message, offsetOf(node, ['basicAuth']), findings);
  }
  const unmarked = { ...read, jsonData: omitKeys(objectAt(read.jsonData), [MARKER_KEY]) };
  let values = translateDollars({ ...candidate, variables, values: unmarked });
  for (const [key, name] of candidate.secretVariables ?? []) {
    values = withValueAt(values, ['secureJsonData', key], referenceTo(name));
  }
  return withoutNoise(replaceSecrets({ ...candidate, variables, values }));
}

/** Leaves out what says nothing. */
export function withoutNoise(values: JsonObject): JsonObject {
  return Object.fromEntries(
    Object.entries(values).filter(
      ([, value]) => value !== '' && !(isJsonObject(value) && Object.keys(value).length === 0),
    ),
  );
}

import type { Config, SourceFile } from '../model/declared.js';
import { isSecretLookingKey, maskEmbeddedSecrets } from '../model/embedded-secrets.js';
import { forEachLeaf, type JsonObject, type Path } from '../model/json.js';
import { isSecretLookingField } from '../model/masking.js';
import { isPem } from '../model/tls.js';
import { FINGERPRINT_KEY_VARIABLE } from './fingerprint.js';
import { parseTemplate, type Part, variableNames } from './template.js';

/** Variables that hold grafsync's own tokens and keys, or those of the job that runs it. */
const CREDENTIAL_VARIABLES = [
  'GRAFANA_TOKEN',
  'GRAFANA_AUTH',
  'GRAFANA_HTTP_HEADERS',
  'GRAFANA_TLS_KEY',
  FINGERPRINT_KEY_VARIABLE,
  'VAULT_TOKEN',
  'BAO_TOKEN',
  'AWS_SECRET_ACCESS_KEY',
  'AWS_SESSION_TOKEN',
  'AWS_CONTAINER_AUTHORIZATION_TOKEN',
  'GITHUB_TOKEN',
  'ACTIONS_ID_TOKEN_REQUEST_TOKEN',
  'ACTIONS_RUNTIME_TOKEN',
  'CI_JOB_TOKEN',
];

/** In `basicAuth: ${HAS_PASSWORD}`, the name says nothing of the value. */
const SWITCHES: readonly unknown[] = [
  'access',
  'basicAuth',
  'withCredentials',
  'isDefault',
  'protect',
  'orgId',
  'allowInUse',
];

export function findCredentialVariables(config: Config | undefined): Set<string> {
  const credentials = Object.values(config?.values.workspaces ?? {}).flatMap(
    ({ token = '', headers = {}, clientKey = '' }) => [
      token,
      ...Object.values(headers),
      isWrittenAsPath(clientKey) ? '' : clientKey,
    ],
  );
  return new Set([...CREDENTIAL_VARIABLES, ...credentials.flatMap((text) => variableNames(partsOf(text)))]);
}

/** True for `certs/${STAGE}.key`, whose variable holds no key. */
export function isWrittenAsPath(text: string): boolean {
  return !isPem(text) && partsOf(text).some((part) => part.kind === 'text' && part.text.trim() !== '');
}

/** The variables that serve as a secret anywhere in these files, and so are masked everywhere. */
export function findSecretVariables(files: Iterable<SourceFile>): Set<string> {
  const names = new Set<string>();
  for (const { entries, deletions } of files) {
    for (const { values } of [...entries, ...deletions]) {
      forEachLeaf(values, (leaf, path) => {
        if (typeof leaf !== 'string' || !leaf.includes('$')) return;
        const parts = partsOf(leaf);
        // Once ${DB_PASSWORD} has moved out of secureJsonData, only its name says what it is.
        const byName = SWITCHES.includes(path[0]) ? [] : variableNames(parts).filter(isSecretLookingKey);
        for (const name of [...variableNames(secretParts(parts, values, path)), ...byName]) names.add(name);
      });
    }
  }
  return names;
}

/** The parts of a value that stand where a secret goes: all of a secret field, or the password in a URL. */
function secretParts(parts: Part[], entry: JsonObject, path: Path): Part[] {
  if (path[0] === 'secureJsonData' || isSecretLookingField(entry, path)) return parts;
  const placeholder = (index: number) => `<part${index}>`;
  const masked = maskEmbeddedSecrets(
    parts.map((part, i) => (part.kind === 'text' ? part.text : placeholder(i))).join(''),
  );
  const left = new Set(masked.match(/<part\d+>/g));
  return parts.filter((part, index) => part.kind !== 'text' && !left.has(placeholder(index)));
}

/** A malformed value is reported when it is expanded. */
function partsOf(text: string): Part[] {
  try {
    return parseTemplate(text);
  } catch {
    return [];
  }
}

import type { Config, Declared, Environment, SourceFile, Vars } from '../model/declared.js';
import { isSecretLookingKey, maskEmbeddedSecrets } from '../model/embedded-secrets.js';
import { forEachLeaf, type JsonObject, type Path } from '../model/json.js';
import { isSecretLookingField } from '../model/masking.js';
import { remembered } from '../model/memo.js';
import { isPem } from '../model/tls.js';
import { type Bindings, isLoopItem, nameOf, partsOf } from './bindings.js';
import { FINGERPRINT_KEY_VARIABLE } from './fingerprint.js';
import { type Part, type Variable, variablesIn } from './template.js';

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

/** `env` is for names that are built from it. */
export function findCredentialVariables(config: Config | undefined, env: Environment = {}): Set<string> {
  const names = Object.values(config?.values.workspaces ?? {}).flatMap(
    ({ token = '', headers = {}, clientKey = '', vars }) =>
      [token, ...Object.values(headers), isWrittenAsPath(clientKey) ? '' : clientKey]
        .flatMap((text) => variablesIn(partsOf(text)))
        .flatMap((variable) => nameOf(variable, { env, vars: { ...config?.values.vars, ...vars } }) ?? []),
  );
  return new Set([...CREDENTIAL_VARIABLES, ...names]);
}

/** True for `certs/${STAGE}.key`, whose variable holds no key. */
export function isWrittenAsPath(text: string): boolean {
  return !isPem(text) && partsOf(text).some((part) => part.kind === 'text' && part.text.trim() !== '');
}

/** The variables that serve as a secret anywhere, in any of these workspaces, and so are masked everywhere. */
export function findSecretVariables(
  workspaces: Iterable<{ files: readonly SourceFile[]; vars: Vars }>,
  env: Environment,
): Set<string> {
  const names = new Set<string>();
  const searched = new Map<JsonObject, Use[]>();
  for (const { files, vars } of workspaces) {
    for (const { values, each } of files.flatMap<Declared<JsonObject>>(({ entries, deletions }) => [
      ...entries,
      ...deletions,
    ])) {
      const bindings: Bindings = { env, vars, each };
      for (const { variable, isSecret } of remembered(searched, values, () => usesIn(values))) {
        const name = nameOf(variable, bindings);
        if (name === undefined || isLoopItem(name, bindings)) continue;
        // Once ${DB_PASSWORD} has moved out of secureJsonData, only its name says what it is.
        if (isSecret || isSecretLookingKey(name)) names.add(name);
      }
    }
  }
  return names;
}

interface Use {
  variable: Variable;
  /** By where it stands. */
  isSecret: boolean;
}

function usesIn(values: JsonObject): Use[] {
  const uses: Use[] = [];
  const withNameParts = (parts: readonly Part[]): Variable[] =>
    variablesIn(parts).flatMap((variable) => [variable, ...withNameParts(variable.built ?? [])]);
  forEachLeaf(values, (leaf, path) => {
    if (typeof leaf !== 'string' || !leaf.includes('$') || SWITCHES.includes(path[0])) return;
    const parts = partsOf(leaf);
    const secrets = new Set(variablesIn(secretParts(parts, values, path)));
    for (const variable of withNameParts(parts)) uses.push({ variable, isSecret: secrets.has(variable) });
  });
  return uses;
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

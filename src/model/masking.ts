import { type JsonObject, mapLeaves, type Path, textAt, toPointer, valueAt } from './json.js';
import { MASK } from './secret.js';

const SECRET_KEY =
  /(pass(word|wd|phrase)?|pwd|secret|token|credentials?|authorization|connectionstring|(api|access|secret|private|client|account|license)key(value|id)?|(httpheader|securequery|endpointparams)value)\d*$/;

/** True for `password`, `client_secret` or `httpHeaderValue1`; false for `tokenUri` or `oauthPassThru`. */
export function isSecretLookingKey(key: string): boolean {
  return SECRET_KEY.test(key.toLowerCase().replace(/[-_. ]/g, ''));
}

/** Whether the value at `path` is a secret by its key, or by the name beside it in a header list. */
export function isSecretLookingField(source: JsonObject, path: Path): boolean {
  if (path[0] !== 'jsonData') return false;
  const key = path.findLast((part) => typeof part === 'string') ?? '';
  if (key !== 'value') return isSecretLookingKey(key);
  const pair = valueAt(source, ...path.slice(0, -1));
  return isSecretLookingKey(textAt(pair, 'name') || textAt(pair, 'key'));
}

// A password may itself hold `@` or `/`, so it runs to the last `@`; a port followed by a path is no password.
const URL_PASSWORD = /(^|:\/\/)([^\s/:@]*:)(?!\/\/|\d+[/?#])(\S{1,1024})(?=@)/g;
const NAMED_PARAMETER = /([?&;][\w.-]{1,64}=)([^&;#\s]+)/g;

/** Replaces the passwords in URLs, and the secret-looking parameters of URLs and connection strings. */
export function replaceEmbeddedSecrets(text: string, replace: (secret: string) => string): string {
  if (!text.includes('@') && !text.includes('=')) return text;
  return text
    .replace(URL_PASSWORD, (_, scheme: string, user: string, password: string) => scheme + user + replace(password))
    .replace(NAMED_PARAMETER, (whole, name: string, value: string) =>
      isSecretLookingKey(name.slice(1, -1)) ? name + replace(value) : whole,
    );
}

export function maskEmbeddedSecrets(text: string): string {
  return replaceEmbeddedSecrets(text, () => MASK);
}

const IDENTITY_FIELDS: readonly unknown[] = ['name', 'uid', 'type'];

/** A data source as it may be shown. `sensitive` holds the JSON pointers of fields known to hold a secret. */
export function maskSource(source: JsonObject, sensitive: readonly string[] = []): JsonObject {
  return mapLeaves(source, (leaf, path) => {
    if (leaf === null || leaf === '' || IDENTITY_FIELDS.includes(path[0])) return leaf;
    if (sensitive.length > 0 && sensitive.includes(toPointer(path))) return MASK;
    if (typeof leaf !== 'boolean' && isSecretLookingField(source, path)) return MASK;
    return typeof leaf === 'string' ? maskEmbeddedSecrets(leaf) : leaf;
  });
}

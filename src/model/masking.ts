import { isAttachmentKey } from './declared.js';
import { type JsonObject, mapLeaves, type Path, textAt, toPointer, valueAt } from './json.js';
import { MASK } from './secret.js';

const SECRET_KEY =
  /(pass(word|wd|phrase)?|pwd|secret|token|credentials?|authorization|cookie|connectionstring|(api|access|secret|private|client|account|license)key(value|id)?|(httpheader|securequery|endpointparams)value)\d*$/;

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
  return isSecretLookingKey(textAt(pair, 'name') || textAt(pair, 'key') || String(path.at(-2)));
}

// A user or password may itself hold `@`, so it runs to the last one; a port followed by a path is no password.
const URL_PASSWORD = /(^|:\/\/)([^\s/:]{0,256}:)(?!\/\/|\d+[/?#])(\S{1,1024})(?=@)/g;
const PARAMETER_NAME = /(?<=^|[?&;\s])([\w.-]{1,64})=/g;
const QUERY_VALUE = /()([^&;#\s]+)/y;
// In a connection string a value may be quoted, or hold `#` and `&`. `token=(\w+)` is a pattern, and no secret.
const SETTING_VALUE =
  /(")([^"]+)(?=")|(')([^']+)(?=')|(\{)([^{}]+)(?=\})|()(?!\([\\[.?]|""|'')((?:(?!&[\w.-]{1,64}=)[^;\s])+)/y;

/** Replaces the passwords in URLs, and the secret-looking parameters of URLs and connection strings. */
export function replaceEmbeddedSecrets(text: string, replace: (secret: string) => string): string {
  const rest = text.includes('@')
    ? text.replace(
        URL_PASSWORD,
        (_, scheme: string, user: string, password: string) => scheme + user + replace(password),
      )
    : text;
  return rest.includes('=') ? replaceParameters(rest, replace) : rest;
}

function replaceParameters(text: string, replace: (secret: string) => string): string {
  let result = '';
  let copied = 0;
  for (const { 0: whole, 1: name = '', index } of text.matchAll(PARAMETER_NAME)) {
    if (index < copied || !(isSecretLookingKey(name) || /^(sig|[\w-]*signature)$/i.test(name))) continue;
    const pattern = /[?&]/.test(text.charAt(index - 1)) ? QUERY_VALUE : SETTING_VALUE;
    const start = (pattern.lastIndex = index + whole.length);
    const [quote = '', value] =
      pattern
        .exec(text)
        ?.slice(1)
        .filter((group) => group !== undefined) ?? [];
    if (value === undefined) continue;
    result += text.slice(copied, start) + quote + replace(value);
    copied = start + quote.length + value.length;
  }
  return result + text.slice(copied);
}

export function maskEmbeddedSecrets(text: string): string {
  return replaceEmbeddedSecrets(text, () => MASK);
}

export const IDENTITY_FIELDS: readonly unknown[] = ['name', 'uid', 'type'];

/** A data source as it may be shown. `sensitive` holds the JSON pointers of fields known to hold a secret. */
export function maskSource(source: JsonObject, sensitive: readonly string[] = []): JsonObject {
  return mapLeaves(source, (leaf, path) => {
    if (leaf === null || leaf === '' || IDENTITY_FIELDS.includes(path[0])) return leaf;
    if (sensitive.length > 0 && isAmong(sensitive, path)) return MASK;
    if (typeof leaf !== 'boolean' && isSecretLookingField(source, path)) return MASK;
    return typeof leaf === 'string' ? maskEmbeddedSecrets(leaf) : leaf;
  });
}

/** The items of an attachment have no order, so a field that is sensitive in one is masked in all. */
function isAmong(pointers: readonly string[], path: Path): boolean {
  const pointer = toPointer(path);
  return isAttachmentKey(path[0]) ? isAmongInAnyOrder(pointers, pointer) : pointers.includes(pointer);
}

/** Whether `pointer` is one of `pointers`, apart from its places in lists. */
export function isAmongInAnyOrder(pointers: readonly string[], pointer: string): boolean {
  const withoutIndexes = (text: string) => text.replace(/\/\d+(?=\/|$)/g, '/-');
  return pointers.map(withoutIndexes).includes(withoutIndexes(pointer));
}

import { replaceSecretShapes } from './secret-shapes.js';
import { MASK } from './secret.js';

const SECRET_KEY =
  /(pass(word|wd|phrase)?|pwd|secret|token|credentials?|authorization|cookie|connectionstring|(api|access|secret|private|client|account|license)key(value|id)?|(httpheader|securequery|endpointparams)value)\d*$/;

/** True for `password`, `client_secret` or `httpHeaderValue1`; false for `tokenUri` or `oauthPassThru`. */
export function isSecretLookingKey(key: string): boolean {
  return SECRET_KEY.test(key.toLowerCase().replace(/[-_. ]/g, ''));
}

// A user or password may itself hold `@`, so it runs to the last one. `host:9090/users/me@example.com` has the same
// shape, and passes for a port and a path only if it plainly is one: with a second folder, a query or `/@`.
const PASSWORD_START = String.raw`(?!\/\/|\d{1,5}(?:\/@|\/[a-z_~][\w.~-]*\/|(?:\/[\w./~-]*)?\?[\w.-]+=))`;
const URL_PASSWORD = new RegExp(
  // Only a value that is itself a URL may have spaces there, and no sentence that holds one.
  String.raw`(?:^([a-z][\w+.-]{0,31}:\/\/[^\n/:]{0,256}:)${PASSWORD_START}([^\n]{1,1024})|((?:^|:\/\/)[^\s/:]{0,256}:)${PASSWORD_START}(\S{1,1024}))(?=@)`,
  'gi',
);
/** Grafana fills these in when a link is followed. In a file, their `$` may be doubled. */
const MACRO = /^\$\$?(\{[\w.:[\]"'-]+\}|__\w+)$/;
const PARAMETER_NAME = /(?<=^|[?&;\s])([\w.-]{1,64})=/g;
const QUERY_VALUE = /()([^&;#\s]+)/y;
// In a connection string a value may be quoted, or hold `#` and `&`. `token=(\w+)` is a pattern, and no secret.
const SETTING_VALUE =
  /(")([^"]+)(?=")|(')([^']+)(?=')|(\{)([^{}]+)(?=\})|()(?!\([\\[.?]|""|'')((?:(?!&[\w.-]{1,64}=)[^;\s])+)/y;
/** Stands for a reference in a value's origin. Saved plans of format 1 hold it unmasked in a JSON text or a key. */
export const GAP = '<secret>';
const JSON_MEMBER = /("([\w.-]{1,64})"\s*:\s*")([^"\\]*(?:\\.[^"\\]*)*)(?=")/g;

/**
 * Replaces private keys and tokens, the passwords in URLs, and what has a secret-looking name in a URL, a connection
 * string or a JSON text.
 */
export function replaceEmbeddedSecrets(text: string, replace: (secret: string) => string): string {
  const unlessMacro = (value: string) => (MACRO.test(value) ? value : replace(value));
  const inUrl = (_: string, head?: string, password?: string, laterHead = '', laterPassword = '') =>
    (head ?? laterHead) + unlessMacro(password ?? laterPassword);
  const unlessGap = (value: string) => (value.includes(GAP) ? value : unlessMacro(value));
  const inJson = (whole: string, head: string, key: string, value: string) =>
    value !== '' && isSecretLookingKey(key) ? head + unlessGap(value) : whole;
  // Shapes go before parameters, whose value ends at a space and would leave the rest of a key or a header.
  const plain = replaceSecretShapes(text.includes('"') ? text.replace(JSON_MEMBER, inJson) : text, unlessGap);
  const rest = plain.includes('@') ? plain.replace(URL_PASSWORD, inUrl) : plain;
  return rest.includes('=') ? replaceSecretParameters(rest, unlessMacro) : rest;
}

export function replaceSecretParameters(text: string, replace: (secret: string) => string): string {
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

import { createHash } from 'node:crypto';

const HALF_LENGTH = 12;
const AWKWARD = `"\\ $&<é/+=%41'#`;

const escapeUnicode = (char: string) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** The ways in which a server may repeat what it was sent. */
export const ENCODINGS: Record<string, (text: string) => string> = {
  plain: (text) => text,
  json: (text) => JSON.stringify(text),
  'json twice': (text) => JSON.stringify(JSON.stringify(text)),
  'ascii json': (text) => JSON.stringify(text).replace(/[^ -~]|[<>&]/g, escapeUnicode),
  url: (text) => encodeURIComponent(text),
  form: (text) => new URLSearchParams({ v: text }).toString(),
  html: (text) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('"', '&quot;'),
  hex: (text) => Buffer.from(text).toString('hex'),
  base64: (text) => Buffer.from(text).toString('base64'),
  'basic auth': (text) => Buffer.from(`bob:${text}`).toString('base64'),
  'base64url of json': (text) => Buffer.from(JSON.stringify([text])).toString('base64url'),
};

/** Makes secrets and finds them again. It decodes where the redactor encodes, so that the two share no mistake. */
export class Canaries {
  readonly #traces = new Map<string, string>();

  /** Two halves that no escaping changes, around `middle`. Either half gives it away. */
  plant(label: string, middle = AWKWARD): string {
    const seed = createHash('sha256').update(`canary ${label}`).digest('base64').replace(/\W/g, '');
    return this.watch(label, seed.slice(0, HALF_LENGTH) + middle + seed.slice(HALF_LENGTH, 2 * HALF_LENGTH));
  }

  /** For a secret that something else made. */
  watch(label: string, secret: string): string {
    const hashes = ['md5', 'sha1', 'sha256', 'sha512'].flatMap((algorithm) => {
      const digest = createHash(algorithm).update(secret).digest();
      return [digest.toString('hex'), digest.toString('base64')].map((text) => text.slice(0, HALF_LENGTH));
    });
    for (const trace of [secret.slice(0, HALF_LENGTH), secret.slice(-HALF_LENGTH), ...hashes])
      this.#traces.set(trace, label);
    return secret;
  }

  /** The labels of the secrets that `text` gives away. */
  foundIn(text: string): string[] {
    const decoded = (text.match(/[\w+/-]{12,}/g) ?? []).flatMap((run) => [
      ...[0, 1, 2, 3].map((skip) => Buffer.from(run.slice(skip), 'base64').toString('latin1')),
      ...[0, 1].map((skip) => Buffer.from(run.slice(skip), 'hex').toString('latin1')),
    ]);
    // Markdown escapes punctuation with backslashes.
    const haystack = [text, text.replaceAll('\\', ''), ...decoded].join('\n');
    return [...new Set([...this.#traces].filter(([trace]) => haystack.includes(trace)).map(([, label]) => label))];
  }
}

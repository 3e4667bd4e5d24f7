import { decodePercent, type Reading, readingsOf, toBytes } from './readings.js';
import { DISTINCTIVE_LENGTH, SecretSet, type Span } from './secret-index.js';
import { MASK } from './secret.js';

const QUOTE_LENGTH = 400;
/** Masks shorten a message, so more of it is searched than is shown. */
const SEARCHED_LENGTH = 50 * QUOTE_LENGTH;
/** A setting may share a scheme or a domain with a secret by chance, but not this much. */
const TELLING_LENGTH = 32;
const SHORTEST_IN_NOISE = 4;
/** Nine bytes in base64. */
const LONGEST_SHORT = 12;

/**
 * Takes the secrets that this run knows out of what a server says. Our own words need no search: what goes into them is
 * masked by where it came from.
 */
export class Redactor {
  readonly #distinctive = new SecretSet();
  readonly #held = new SecretSet();
  readonly #short = new Set<string>();

  add(secret: string): void {
    this.#addTo(this.#distinctive, secret);
  }

  /** For a masked value that Grafana holds. Only a part of it may be secret, so its host or scheme alone still shows. */
  addHeld(value: string): void {
    this.#addTo(this.#held, value);
  }

  #addTo(long: SecretSet, secret: string): void {
    // A password in a URL reaches its server decoded.
    const bytes = toBytes(secret.trim());
    const decoded = bytes.replace(/%[\da-f]{2}/gi, decodePercent);
    for (const form of bytes === '' ? [] : [bytes, decoded]) {
      if (form.length < DISTINCTIVE_LENGTH) this.#short.add(form).add(btoa(form));
      else long.add(form);
    }
  }

  /** For data that a server holds, such as a setting or a query's result. It stays as it is but for a whole secret. */
  readonly scrub = (text: string): string => {
    if (this.#distinctive.isEmpty || text.length < DISTINCTIVE_LENGTH) return text;
    return mask(text, ({ bytes }) => this.#distinctive.find(bytes, TELLING_LENGTH));
  };

  /** For a server's message, which may echo a request in any encoding, and cut it off anywhere. */
  scrubForeign(text: string): string {
    return mask(text, (reading) => [
      ...this.#distinctive.find(reading.bytes, DISTINCTIVE_LENGTH),
      ...this.#held.find(reading.bytes, TELLING_LENGTH),
      ...this.#findShort(reading),
    ]);
  }

  /** A server's message, made fit to stand in one of ours. */
  quote(text: string): string {
    // What follows these words is a secret, also one that this run does not know.
    const line = this.scrubForeign(text.slice(0, SEARCHED_LENGTH))
      .replace(/(secureJsonData|\bauthorization\W{1,5}(bearer|basic)\b).*/is, `$1 ${MASK}`)
      .replace(/\s+/g, ' ')
      .trim();
    return line.length > QUOTE_LENGTH ? `${line.slice(0, QUOTE_LENGTH)}…` : line;
  }

  #findShort({ bytes, mayBeNoise }: Reading): Span[] {
    const spans: Span[] = [];
    for (let start = 0; this.#short.size > 0 && start < bytes.length; start++) {
      const longest = Math.min(LONGEST_SHORT, bytes.length - start);
      for (let length = mayBeNoise ? SHORTEST_IN_NOISE : 1; length <= longest; length++) {
        const found = bytes.slice(start, start + length);
        if (!this.#short.has(found)) continue;
        // Inside a longer word, such as "prod" in "products", a mask would hide nothing and tell much.
        const isWord = length < SHORTEST_IN_NOISE || /^[a-z]+$/i.test(found);
        const touchesWord = /[a-z\d]/i.test(bytes.charAt(start - 1) + bytes.charAt(start + length));
        if (!isWord || !touchesWord) spans.push([start, start + length]);
      }
    }
    return spans;
  }
}

/** One mask for each stretch in which `find` meets a secret, in any reading of the text. */
function mask(text: string, find: (reading: Reading) => Span[]): string {
  const spans: Span[] = [];
  for (const reading of readingsOf(text)) {
    for (const [start, end] of find(reading)) spans.push([reading.start(start), reading.end(end - 1)]);
  }
  let result = '';
  let shownFrom = 0;
  for (const [start, end] of spans.sort(([a], [b]) => a - b)) {
    if (start > shownFrom || result === '') result += text.slice(shownFrom, start) + MASK;
    // Base64's padding would tell something of the length.
    const padding = /^={1,2}(?![\w=])/.exec(text.slice(end, end + 3))?.[0].length ?? 0;
    shownFrom = Math.max(shownFrom, end + padding);
  }
  return result + text.slice(shownFrom);
}

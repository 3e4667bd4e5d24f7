import { encodings } from './encodings.js';
import { type Json, type JsonObject, setOwn } from './json.js';
import { MASK } from './secret.js';
import { DISTINCTIVE_LENGTH, Fragments, Needles, type Span } from './text-search.js';

const QUOTE_LENGTH = 400;
/** Text without an escape or a long run of base64 holds no distinctive secret in encoded form. */
const MAY_BE_ENCODED = /[%\\&+]|[\w/-]{12}/;

/** The last line of defence: removes every secret that this run has seen from text that is about to be shown. */
export class Redactor {
  readonly #seen = new Set<string>();
  readonly #exempt = new Set<string>();
  readonly #distinctive = new Needles();
  readonly #short = new Needles();
  readonly #fragments = new Fragments();
  /** Encodings are worked out only when some text could hold one, which in most runs none does. */
  readonly #notYetEncoded: string[] = [];
  readonly #notYetQuoted: string[] = [];

  /** `always` is for a secret that is known to stand in a name or another field that gets shown. */
  add(secret: string, { always = false } = {}): void {
    const text = secret.trim();
    if (text === '') return;
    if (always || text.length >= DISTINCTIVE_LENGTH) this.#distinctive.add(text);
    if (this.#seen.has(secret)) return;
    this.#seen.add(secret);
    if (text.length >= DISTINCTIVE_LENGTH) this.#notYetEncoded.push(text);
    this.#notYetQuoted.push(secret);
  }

  /** For a name, uid or type that git spells out. Masking a part of it would hide nothing, and show which part. */
  exempt(text: string): void {
    this.#exempt.add(text);
  }

  /** For names, settings and our own messages. */
  scrub(text: string): string {
    if (this.#exempt.has(text)) return text;
    if (this.#notYetEncoded.length > 0 && MAY_BE_ENCODED.test(text)) {
      for (const form of this.#notYetEncoded.splice(0).flatMap(encodings)) this.#distinctive.add(form);
    }
    const spans = this.#distinctive.find(text);
    return spans.length === 0 ? text : maskSpans(text, spans);
  }

  /** A copy with the text under `keys` scrubbed, at any depth. Codes and other fixed words stay as they are. */
  scrubFields<Value>(value: Value, keys: readonly string[]): Value {
    const visit = (node: Json, isData: boolean): Json => {
      if (typeof node === 'string') return isData ? this.scrub(node) : node;
      if (typeof node !== 'object' || node === null) return node;
      if (Array.isArray(node)) return node.map((item) => visit(item, isData));
      const copy: JsonObject = {};
      for (const key of Object.keys(node)) setOwn(copy, key, visit(node[key] as Json, isData || keys.includes(key)));
      return copy;
    };
    return visit(value as Json, false) as Value;
  }

  /** For whatever a server says, which may echo a request in any encoding, and cut it off anywhere. */
  scrubForeign(text: string): string {
    for (const secret of this.#notYetQuoted.splice(0)) {
      for (const form of new Set([secret, secret.trim()].flatMap(encodings))) {
        (form.length < DISTINCTIVE_LENGTH ? this.#short : this.#fragments).add(form);
      }
    }
    return maskSpans(text, [...this.#short.find(text), ...this.#fragments.find(text)]);
  }

  /** A server's message, made fit to stand in one of ours. */
  quote(text: string): string {
    // What follows these words is a secret, also one that this run does not know.
    const line = this.scrubForeign(text)
      .replace(/(secureJsonData|\bauthorization\W{1,5}(bearer|basic)\b).*/is, `$1 ${MASK}`)
      .replace(/\s+/g, ' ')
      .trim();
    return line.length > QUOTE_LENGTH ? `${line.slice(0, QUOTE_LENGTH)}…` : line;
  }
}

/** One mask for each stretch of spans that overlap or touch. */
function maskSpans(text: string, spans: Span[]): string {
  let result = '';
  let shownFrom = 0;
  for (const [start, end] of spans.sort(([a], [b]) => a - b)) {
    if (start > shownFrom || result === '') result += text.slice(shownFrom, start) + MASK;
    shownFrom = Math.max(shownFrom, end);
  }
  return result + text.slice(shownFrom);
}

import { MASK } from './secret.js';

/** A shorter secret, such as `postgres`, also turns up as an ordinary value, and masking that would give it away. */
const DISTINCTIVE_LENGTH = 10;
const PREFIX_LENGTH = 4;
const QUOTE_LENGTH = 400;

/** The last line of defence: removes every secret that this run has seen from text that is about to be shown. */
export class Redactor {
  readonly #distinctive = new Needles();
  readonly #encoded = new Needles();
  /** Encodings are worked out only when a server's words are quoted, which most runs never do. */
  readonly #notYetEncoded = new Set<string>();

  /** `always` is for a secret that is known to stand in a name or another field that gets shown. */
  add(secret: string, { always = false } = {}): void {
    if (secret.trim() === '') return;
    if (always || secret.length >= DISTINCTIVE_LENGTH) this.#distinctive.add(secret);
    this.#notYetEncoded.add(secret);
  }

  /** For names, settings and our own messages. */
  scrub(text: string): string {
    return this.#distinctive.mask(text);
  }

  /** A copy with the text under `keys` scrubbed, at any depth. Codes and other fixed words stay as they are. */
  scrubFields<Value>(value: Value, keys: readonly string[]): Value {
    const visit = (node: unknown, isData: boolean): unknown => {
      if (typeof node === 'string') return isData ? this.scrub(node) : node;
      if (typeof node !== 'object' || node === null) return node;
      if (Array.isArray(node)) return node.map((item) => visit(item, isData));
      return Object.fromEntries(
        Object.entries(node).map(([key, child]) => [key, visit(child, isData || keys.includes(key))]),
      );
    };
    return visit(value, false) as Value;
  }

  /** For whatever a server says, which may echo a request in any encoding. */
  scrubForeign(text: string): string {
    for (const secret of this.#notYetEncoded) for (const form of encodings(secret)) this.#encoded.add(form);
    this.#notYetEncoded.clear();
    return this.#encoded.mask(text);
  }

  /** A server's message, made fit to stand in one of ours. */
  quote(text: string): string {
    // An echo may be cut off in the middle of a secret, where no search for the whole value finds it.
    const line = this.scrubForeign(text)
      .replace(/(secureJsonData|\bauthorization\W{1,5}(bearer|basic)\b).*/is, `$1 ${MASK}`)
      .replace(/\s+/g, ' ')
      .trim();
    return line.length > QUOTE_LENGTH ? `${line.slice(0, QUOTE_LENGTH)}…` : line;
  }
}

function encodings(secret: string): string[] {
  const json = JSON.stringify(secret).slice(1, -1);
  const escapeUnicode = (char: string) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;
  const plain = [...new Set([secret, json])];
  const lines = secret.split(/\r?\n/).filter((line) => line.length >= DISTINCTIVE_LENGTH);
  return [
    ...lines,
    JSON.stringify(json).slice(1, -1),
    json.replace(/[<>&]/g, escapeUnicode),
    json.replace(/[\u0080-\uffff]/g, escapeUnicode),
    json.replaceAll('/', '\\/'),
    ...plain.flatMap((text) => [text, ...urlForms(text), ...base64Forms(text)]),
  ];
}

function urlForms(text: string): string[] {
  const wellFormed = Buffer.from(text).toString();
  const form = new URLSearchParams({ '': wellFormed }).toString().slice(1);
  return [encodeURIComponent(wellFormed), encodeURI(wellFormed), form];
}

/** Inside a longer base64 text a value starts at one of three offsets, and its edges mix with its neighbours. */
function base64Forms(text: string): string[] {
  const bytes = Buffer.from(text);
  const inner = [0, 1, 2]
    .map((offset) => {
      const encoded = Buffer.concat([Buffer.alloc(offset), bytes]).toString('base64');
      return encoded.slice(Math.ceil((offset * 8) / 6), Math.floor(((offset + bytes.length) * 8) / 6));
    })
    .filter((form) => form.length >= DISTINCTIVE_LENGTH);
  return [bytes.toString('base64'), ...inner].flatMap((form) => [form, form.replaceAll('+', '-').replaceAll('/', '_')]);
}

/** Finds any of thousands of strings in one pass. */
class Needles {
  readonly #all = new Set<string>();
  readonly #lengthsByPrefix = new Map<string, Set<number>>();
  readonly #short = new Set<string>();

  add(needle: string): void {
    if (needle.length < PREFIX_LENGTH) {
      this.#short.add(needle);
      return;
    }
    this.#all.add(needle);
    const prefix = needle.slice(0, PREFIX_LENGTH);
    this.#lengthsByPrefix.set(prefix, (this.#lengthsByPrefix.get(prefix) ?? new Set<number>()).add(needle.length));
  }

  mask(text: string): string {
    const masked = this.#all.size === 0 ? text : this.#maskLong(text);
    // One to three characters are masked only as a whole word, or no sentence would stay readable.
    return this.#short.size === 0 ? masked : masked.replace(/\w+/g, (word) => (this.#short.has(word) ? MASK : word));
  }

  #maskLong(text: string): string {
    let result = '';
    let shownFrom = 0;
    for (let start = 0; start + PREFIX_LENGTH <= text.length; start++) {
      for (const length of this.#lengthsByPrefix.get(text.slice(start, start + PREFIX_LENGTH)) ?? []) {
        if (!this.#all.has(text.slice(start, start + length))) continue;
        if (start >= shownFrom) result += text.slice(shownFrom, start) + MASK;
        shownFrom = Math.max(shownFrom, start + length);
      }
    }
    return result + text.slice(shownFrom);
  }
}

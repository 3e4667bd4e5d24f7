import { remembered } from './memo.js';
import { MASK } from './secret.js';

/** A shorter secret, such as `postgres`, also turns up as an ordinary value, and masking that would give it away. */
const DISTINCTIVE_LENGTH = 10;
const PREFIX_LENGTH = 4;
const QUOTE_LENGTH = 400;
/** Any part of a secret that is long enough to be distinctive holds one whole block. */
const BLOCK_LENGTH = DISTINCTIVE_LENGTH / 2;
/** Text without an escape or a long run of base64 holds no distinctive secret in encoded form. */
const MAY_BE_ENCODED = /[%\\&+]|[\w/-]{12}/;

type Span = [start: number, end: number];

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
    return maskSpans(text, this.#distinctive.find(text));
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

function encodings(secret: string): string[] {
  const hex = Buffer.from(secret).toString('hex');
  if (/^[\w.-]+$/.test(secret)) return [secret, hex, ...base64Forms(secret)];

  const json = JSON.stringify(secret).slice(1, -1);
  const escapeUnicode = (char: string) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;
  // Go escapes the characters of HTML, and Python all that is not ASCII.
  const plain = new Set([secret, json, json.replace(/[<>&]/g, escapeUnicode), percentDecoded(secret)]);
  return [
    hex,
    ...secret.split(/\r?\n/).filter((line) => line.trim().length >= DISTINCTIVE_LENGTH),
    JSON.stringify(json).slice(1, -1),
    ...[/[\u0080-\uffff]/g, /[<>&\u0080-\uffff]/g].map((chars) => json.replace(chars, escapeUnicode)),
    json.replaceAll('/', '\\/'),
    ...htmlForms(secret),
    ...[...plain].flatMap((text) => [text, ...urlForms(text), ...base64Forms(text)]),
  ];
}

/** A password in a URL reaches its server decoded. */
function percentDecoded(text: string): string {
  return text.replace(/(%[\da-f]{2})+/gi, (bytes) => Buffer.from(bytes.replaceAll('%', ''), 'hex').toString());
}

function htmlForms(text: string): string[] {
  const escaped = text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
  return ['&#34;', '&quot;'].map((quote) => escaped.replaceAll('"', quote).replaceAll("'", '&#39;'));
}

function urlForms(text: string): string[] {
  const wellFormed = Buffer.from(text).toString();
  const component = encodeURIComponent(wellFormed);
  const strict = component.replace(/[!'()*]/g, (char) => `%${char.charCodeAt(0).toString(16).toUpperCase()}`);
  const form = new URLSearchParams({ '': wellFormed }).toString().slice(1);
  const lowerCase = component.replace(/%../g, (byte) => byte.toLowerCase());
  return [component, lowerCase, strict, strict.replaceAll('%20', '+'), encodeURI(wellFormed), form];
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

/** Finds any of thousands of strings in one pass. */
class Needles {
  readonly #all = new Set<string>();
  readonly #lengthsByPrefix = new Map<string, Set<number>>();
  readonly #words = new Set<string>();

  add(needle: string): void {
    if (needle.length < PREFIX_LENGTH) {
      this.#words.add(needle);
      return;
    }
    this.#all.add(needle);
    remembered(this.#lengthsByPrefix, needle.slice(0, PREFIX_LENGTH), () => new Set<number>()).add(needle.length);
  }

  find(text: string): Span[] {
    const spans: Span[] = [];
    for (let start = 0; this.#all.size > 0 && start + PREFIX_LENGTH <= text.length; start++) {
      for (const length of this.#lengthsByPrefix.get(text.slice(start, start + PREFIX_LENGTH)) ?? []) {
        if (this.#all.has(text.slice(start, start + length))) spans.push([start, start + length]);
      }
    }
    // One to three characters are masked only as a whole word, or no sentence would stay readable.
    for (const { 0: word, index } of this.#words.size > 0 ? text.matchAll(/\w+/g) : []) {
      if (this.#words.has(word)) spans.push([index, index + word.length]);
    }
    return spans;
  }
}

/** Finds every distinctive part of any of thousands of strings. */
class Fragments {
  readonly #byBlock = new Map<string, { whole: string; offset: number }[]>();

  add(whole: string): void {
    for (let offset = 0; offset + BLOCK_LENGTH <= whole.length; offset += BLOCK_LENGTH) {
      remembered(this.#byBlock, whole.slice(offset, offset + BLOCK_LENGTH), () => []).push({ whole, offset });
    }
  }

  find(text: string): Span[] {
    const spans: Span[] = [];
    for (let at = 0; at + BLOCK_LENGTH <= text.length; at++) {
      let [start, end] = [at, at];
      for (const { whole, offset } of this.#byBlock.get(text.slice(at, at + BLOCK_LENGTH)) ?? []) {
        const matches = (step: number) =>
          whole[offset + step] !== undefined && whole[offset + step] === text[at + step];
        // The neighbouring blocks extend a longer match, so each looks only as far as it must.
        let [before, after] = [0, BLOCK_LENGTH];
        while (before < DISTINCTIVE_LENGTH && matches(-before - 1)) before++;
        while (after < DISTINCTIVE_LENGTH && matches(after)) after++;
        if (before + after >= DISTINCTIVE_LENGTH)
          [start, end] = [Math.min(start, at - before), Math.max(end, at + after)];
      }
      if (end > start) spans.push([start, end]);
    }
    return spans;
  }
}

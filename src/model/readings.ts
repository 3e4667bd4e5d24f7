/** A text, or what it says once an encoding is taken off. */
export interface Reading {
  /** One character for each byte. */
  bytes: string;
  /** Where in the original text the byte at `index` starts, and where it ends. */
  start(index: number): number;
  end(index: number): number;
  /** From base64 or hex. Ordinary words decode too, to noise. */
  mayBeNoise: boolean;
}

interface Encoding {
  pattern: RegExp;
  /** Takes and gives bytes. */
  decode: (match: string) => string;
  /** For one that encodes all of a run: the characters for each byte, and how many to skip at its start. */
  run?: { width: number; skip: number };
}

/** Enough for JSON in JSON, or a URL in base64. */
const DEPTH = 2;

export const toBytes = (text: string) => (/^[\0-\x7f]*$/.test(text) ? text : Buffer.from(text).toString('latin1'));

const ESCAPES: Partial<Record<string, string>> = { n: '\n', r: '\r', t: '\t', b: '\b', f: '\f' };
const ENTITIES: Partial<Record<string, string>> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

export const decodePercent = (match: string) =>
  match === '+' ? ' ' : String.fromCharCode(Number.parseInt(match.slice(1), 16));

function runs(name: 'base64' | 'hex', pattern: RegExp, width: number, skips: number[]): Encoding[] {
  return skips.map((skip) => ({
    pattern,
    decode: (match) => Buffer.from(match.slice(skip), name).toString('latin1'),
    run: { width, skip },
  }));
}

/** The ways in which a server may repeat what it was sent. It may cut a run anywhere, so each alignment is tried. */
const ENCODINGS: Encoding[] = [
  {
    pattern: /\\ud[89ab]..\\ud[c-f]..|\\u[\da-f]{4}|\\[^u]/gi,
    decode: (match) =>
      match.length === 2
        ? (ESCAPES[match.charAt(1)] ?? match.charAt(1))
        : toBytes(
            String.fromCharCode(
              ...match
                .split(/\\u/i)
                .slice(1)
                .map((unit) => Number.parseInt(unit, 16)),
            ),
          ),
  },
  {
    pattern: /&(amp|lt|gt|quot|apos|#\d{1,4}|#x[\da-f]{1,4});/g,
    decode: (match) => ENTITIES[match.slice(1, -1)] ?? toBytes(String.fromCharCode(Number(`0${match.slice(2, -1)}`))),
  },
  { pattern: /%[\da-f]{2}/gi, decode: decodePercent },
  { pattern: /%[\da-f]{2}|\+/gi, decode: decodePercent },
  ...runs('base64', /[\w+/-]{8,}/g, 4 / 3, [0, 1, 2, 3]),
  ...runs('hex', /[\da-f]{8,}/gi, 2, [0, 1]),
];

/** Decoding the text costs in step with its own length, where encoding the secrets would cost in step with theirs. */
export function readingsOf(text: string): Generator<Reading> {
  const original = {
    bytes: text,
    start: (index: number) => index,
    end: (index: number) => index + 1,
    mayBeNoise: false,
  };
  return withDecodings(decoded(original, { pattern: /[^\0-\x7f]/gu, decode: toBytes }) ?? original, DEPTH);
}

function* withDecodings(reading: Reading, depth: number): Generator<Reading> {
  yield reading;
  for (const encoding of depth > 0 ? ENCODINGS : []) {
    const inner = decoded(reading, encoding);
    if (inner) yield* withDecodings(inner, depth - 1);
  }
}

/** A part of a decoded text. Its bytes begin `width` apart in the outer one, from `from` on, and each takes `span`. */
type Piece = [bytes: string, from: number, width: number, span: number];

function piecesOf(text: string, { pattern, decode, run }: Encoding): Piece[] {
  const pieces: Piece[] = [];
  let copied = 0;
  for (const { 0: match, index } of text.matchAll(pattern)) {
    // Of the text between runs only a break is needed, and of a wrapped run not even that.
    const between = text.slice(copied, index);
    pieces.push([run ? between.slice(0, /^\r?\n$/.test(between) ? 0 : 1) : between, copied, 1, 1]);
    pieces.push(
      run ? [decode(match), index + run.skip, run.width, run.width] : [decode(match), index, 0, match.length],
    );
    copied = index + match.length;
  }
  if (!run) pieces.push([text.slice(copied), copied, 1, 1]);
  return pieces;
}

/** Undefined when nothing in `outer` has that encoding. */
function decoded(outer: Reading, encoding: Encoding): Reading | undefined {
  if (outer.bytes.search(encoding.pattern) < 0) return undefined;
  const pieces = piecesOf(outer.bytes, encoding);
  const ends: number[] = [];
  for (const [bytes] of pieces) ends.push((ends.at(-1) ?? 0) + bytes.length);
  const placeOf = (index: number) => {
    const nth = firstAbove(ends, index);
    const [, from = 0, width = 0, span = 1] = pieces[nth] ?? [];
    const start = from + (index - (ends[nth - 1] ?? 0)) * width;
    return { start: Math.floor(start), end: Math.min(Math.ceil(start + span - 1e-6), outer.bytes.length) };
  };
  return {
    bytes: pieces.map(([bytes]) => bytes).join(''),
    start: (index) => outer.start(placeOf(index).start),
    end: (index) => outer.end(placeOf(index).end - 1),
    mayBeNoise: outer.mayBeNoise || encoding.run !== undefined,
  };
}

/** The index of the first number above `limit`, in an ascending list. */
function firstAbove(numbers: readonly number[], limit: number): number {
  let [low, high] = [0, numbers.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((numbers[middle] ?? 0) > limit) high = middle;
    else low = middle + 1;
  }
  return low;
}

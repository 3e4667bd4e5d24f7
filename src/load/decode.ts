import { isUtf8 } from 'node:buffer';

export interface Decoded {
  /** With `\n` line ends and no byte-order mark. */
  text: string;
  /** Where the bytes stop being text. */
  badOffset?: number;
}

const INVALID = '\uFFFD';

/** Tells the encoding as YAML does: by the byte-order mark, else by the zero bytes of the first character. */
export function decode(bytes: Buffer): Decoded {
  const start = bytes.toString('hex', 0, 4);
  if (/^(fffe|..00)0000/.test(start))
    return tidy(
      fromUtf32(bytes, (offset) => bytes.readUInt32LE(offset)),
      false,
    );
  if (/^0000(feff|00..)/.test(start))
    return tidy(
      fromUtf32(bytes, (offset) => bytes.readUInt32BE(offset)),
      false,
    );
  if (/^(fffe|..00)/.test(start)) return tidy(fromUtf16(bytes, false), false);
  if (/^(feff|00..)/.test(start)) return tidy(fromUtf16(bytes, true), false);
  return tidy(bytes.toString('utf8'), isUtf8(bytes));
}

function fromUtf16(bytes: Buffer, bigEndian: boolean): string {
  const odd = bytes.length % 2;
  const units = Buffer.from(bytes.subarray(0, bytes.length - odd));
  const text = (bigEndian ? units.swap16() : units).toString('utf16le');
  return text.replace(/[\uD800-\uDFFF]/gu, INVALID) + INVALID.repeat(odd);
}

function fromUtf32(bytes: Buffer, pointAt: (offset: number) => number): string {
  return Array.from({ length: Math.ceil(bytes.length / 4) }, (_, index) => {
    const point = index * 4 + 4 <= bytes.length ? pointAt(index * 4) : Infinity;
    return point <= 0x10ffff ? String.fromCodePoint(point) : INVALID;
  }).join('');
}

function tidy(raw: string, knownValid: boolean): Decoded {
  // Files joined with `cat` have a mark at the start of each part, and old DOS tools end a file with Ctrl-Z.
  const text = (raw.endsWith('\x1A') ? raw.slice(0, -1) : raw).replace(/\r\n?/g, '\n').replace(/(^|\n)\uFEFF+/g, '$1');
  const badOffset = [text.indexOf('\0'), knownValid ? -1 : text.indexOf(INVALID)].find((offset) => offset !== -1);
  return { text, badOffset };
}

const STRING_OR_COMMENT = /"[^"\\\n]*(?:\\.[^"\\\n]*)*"?|(?<=^|[\s,[{])(?:\/\/.*|\/\*[^]*?(?:\*\/|$))/g;

/** Editors allow comments in JSON, and YAML would read them as part of a key. Spaces keep every position. */
export function blankJsonComments(text: string): string {
  if (!/^\s*[[{/]/.test(text)) return text;
  return text.replace(STRING_OR_COMMENT, (match) => (match.startsWith('"') ? match : match.replace(/[^\n]/g, ' ')));
}

import { isUtf8 } from 'node:buffer';

export interface Decoded {
  /** With `\n` line ends and no byte-order mark. */
  text: string;
  /** Where the bytes stop being text. */
  badOffset?: number;
}

const INVALID = '\uFFFD';

export interface Encoding {
  bits: 8 | 16 | 32;
  bigEndian: boolean;
}

/** Tells the encoding as YAML does: by the byte-order mark, else by the zero bytes of the first character. */
export function encodingOf(bytes: Buffer): Encoding {
  const start = bytes.toString('hex', 0, 4);
  if (/^(fffe|..00)0000/.test(start)) return { bits: 32, bigEndian: false };
  if (/^0000(feff|00..)/.test(start)) return { bits: 32, bigEndian: true };
  if (/^(fffe|..00)/.test(start)) return { bits: 16, bigEndian: false };
  return /^(feff|00..)/.test(start) ? { bits: 16, bigEndian: true } : { bits: 8, bigEndian: false };
}

export function decode(bytes: Buffer): Decoded {
  return tidy(decodeVerbatim(bytes), encodingOf(bytes).bits === 8 && isUtf8(bytes));
}

/** With its byte-order mark and its own line ends. */
export function decodeVerbatim(bytes: Buffer): string {
  const { bits, bigEndian } = encodingOf(bytes);
  if (bits === 32) return fromUtf32(bytes, (at) => (bigEndian ? bytes.readUInt32BE(at) : bytes.readUInt32LE(at)));
  return bits === 16 ? fromUtf16(bytes, bigEndian) : bytes.toString('utf8');
}

export function encode(text: string, { bits, bigEndian }: Encoding): Buffer {
  if (bits === 8) return Buffer.from(text);
  if (bits === 16) return bigEndian ? Buffer.from(text, 'utf16le').swap16() : Buffer.from(text, 'utf16le');
  const bytes = Buffer.alloc(text.length * 4);
  let length = 0;
  for (const character of text) length = bytes.writeUInt32LE(character.codePointAt(0) ?? 0, length);
  return bigEndian ? bytes.subarray(0, length).swap32() : bytes.subarray(0, length);
}

function fromUtf16(bytes: Buffer, bigEndian: boolean): string {
  const odd = bytes.length % 2;
  const units = Buffer.from(bytes.subarray(0, bytes.length - odd));
  const text = (bigEndian ? units.swap16() : units).toString('utf16le');
  return text + INVALID.repeat(odd);
}

function fromUtf32(bytes: Buffer, pointAt: (offset: number) => number): string {
  const units = Buffer.alloc(bytes.length + 2);
  let length = 0;
  for (let offset = 0; offset < bytes.length; offset += 4) {
    const point = offset + 4 <= bytes.length ? pointAt(offset) : Infinity;
    length += units.write(point <= 0x10ffff ? String.fromCodePoint(point) : INVALID, length, 'utf16le');
  }
  return units.toString('utf16le', 0, length);
}

function tidy(raw: string, knownValid: boolean): Decoded {
  // Old DOS tools end a file with Ctrl-Z.
  const text = withPlainLines(raw.endsWith('\x1A') ? raw.slice(0, -1) : raw);
  const invalidAt = knownValid ? -1 : text.search(/[\uFFFD\uD800-\uDFFF]/u);
  return { text, badOffset: [text.indexOf('\0'), invalidAt].find((offset) => offset !== -1) };
}

const [LINE_FEED, RETURN, MARK] = [0x0a, 0x0d, 0xfeff];

/** Files joined with `cat` have a mark at the start of each part. `replace` would keep millions of matches at once. */
function withPlainLines(text: string): string {
  if (!text.includes('\r') && !text.includes('\uFEFF')) return text;
  const units = Buffer.alloc(text.length * 2);
  let length = 0;
  let last = LINE_FEED;
  for (let at = 0; at < text.length; at++) {
    const unit = text.charCodeAt(at);
    if (unit === MARK ? last === LINE_FEED : unit === RETURN && text.charCodeAt(at + 1) === LINE_FEED) continue;
    last = unit === RETURN ? LINE_FEED : unit;
    length = units.writeUInt16LE(last, length);
  }
  return units.toString('utf16le', 0, length);
}

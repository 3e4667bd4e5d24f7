import { decodeVerbatim, encode, type Encoding, encodingOf } from '../decode.js';

/** Offsets are into the text as the loader sees it: with `\n` line ends and no byte-order mark. */
export interface Splice {
  start: number;
  end: number;
  text: string;
}

/** A run of changed lines. Lines count from 0, and each end is the first line after the run. */
export interface Hunk {
  before: [start: number, end: number];
  after: [start: number, end: number];
}

interface Line {
  mark: string;
  text: string;
  end: string;
  /** Its number in the file as it was, while it is unchanged. */
  origin?: number;
}

/** A file's lines. Each keeps its own bytes until a splice changes it. */
export class Lines {
  readonly #encoding: Encoding;
  readonly #tail: string;
  readonly #originalCount: number;
  #lines: Line[] = [];

  constructor(bytes: Buffer) {
    const verbatim = decodeVerbatim(bytes);
    this.#encoding = encodingOf(bytes);
    this.#tail = verbatim.endsWith('\x1A') ? '\x1A' : '';
    const parts = verbatim.slice(0, verbatim.length - this.#tail.length).split(/(\r\n?|\n)/);
    for (let index = 0; index < parts.length; index += 2) {
      const whole = parts[index] ?? '';
      const text = whole.replace(/^\uFEFF+/, '');
      // The last line has no end. It gets that of the line above if another comes to follow it.
      const end = parts[index + 1] ?? parts[index - 1] ?? '\n';
      this.#lines.push({ mark: whole.slice(0, whole.length - text.length), text, end, origin: index / 2 });
    }
    this.#originalCount = this.#lines.length;
  }

  text(): string {
    return this.#lines.map(({ text }) => text).join('\n');
  }

  bytes(): Buffer {
    const last = this.#lines.at(-1);
    const lines = this.#lines.map((line) => line.mark + line.text + (line === last ? '' : line.end));
    return encode(lines.join('') + this.#tail, this.#encoding);
  }

  /** They must not overlap. Insertions at one offset end up in the order given. */
  splice(splices: readonly Splice[]): void {
    const starts = [0];
    for (const { text } of this.#lines) starts.push((starts.at(-1) ?? 0) + text.length + 1);
    let line = this.#lines.length - 1;
    const rewindTo = (offset: number) => {
      while ((starts[line] ?? 0) > offset) line--;
      return line;
    };
    for (const { start, end, text } of splices.toReversed().sort((a, b) => b.start - a.start || b.end - a.end)) {
      const [last, first] = [rewindTo(end), rewindTo(start)];
      const old = this.#lines.slice(first, last + 1);
      const whole = old.map((one) => one.text).join('\n');
      const base = starts[first] ?? 0;
      const texts = (whole.slice(0, start - base) + text + whole.slice(end - base)).split('\n');
      this.#lines = this.#lines.slice(0, first).concat(replaced(old, texts), this.#lines.slice(last + 1));
    }
  }

  hunks(): Hunk[] {
    const hunks: Hunk[] = [];
    let [before, after] = [0, 0];
    for (const [index, origin] of [...this.#lines.map((line) => line.origin), this.#originalCount].entries()) {
      if (origin === undefined) continue;
      if (origin > before || index > after) hunks.push({ before: [before, origin], after: [after, index] });
      [before, after] = [origin + 1, index + 1];
    }
    return hunks;
  }
}

/** The lines at either end that read as before are the old ones. */
function replaced(old: readonly Line[], texts: readonly string[]): Line[] {
  const most = Math.min(old.length, texts.length);
  let [head, tail] = [0, 0];
  while (head < most && old[head]?.text === texts[head]) head++;
  while (head + tail < most && old.at(-1 - tail)?.text === texts.at(-1 - tail)) tail++;
  const gone = old.slice(head, old.length - tail);
  const changed = texts.slice(head, texts.length - tail).map((text, index) => ({
    mark: gone[index]?.mark ?? '',
    text,
    end: (gone[index] ?? old[0])?.end ?? '\n',
  }));
  return [...old.slice(0, head), ...changed, ...old.slice(old.length - tail)];
}

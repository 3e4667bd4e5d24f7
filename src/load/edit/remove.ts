import { isScalar } from 'yaml';
import { REST_OF_LINE } from './insert.js';
import type { Splice } from './lines.js';
import {
  type Collection,
  descend,
  endOf,
  type Item,
  itemsOf,
  lineEnd,
  lineStart,
  matchAt,
  startOf,
  startsLine,
  valueOf,
} from './syntax.js';

const NEXT_COMMA = /(?:\s|#[^\n]*\n)*,/y;

export const removal = (start: number, end: number): Splice => ({ start, end, text: '' });

/** Without brackets, it must not be the only item. */
export function removeItem(text: string, parent: Collection, index: number): Splice[] {
  const item = itemsOf(parent)[index];
  if (!item) return [];
  if (parent.flow) return fromFlow(text, parent, index, item);
  const start = startOf(parent, index);
  const lines = removeLines(text, lineStart(text, start) - 1, item);
  if (startsLine(text, start)) return lines;
  // It shares its line with a dash, which passes to the next item.
  const next = startOf(parent, index + 1);
  return [...lines, { start: lineStart(text, next), end: next, text: text.slice(lineStart(text, start), start) }];
}

/** The lines from the break at `from` to the item's last. One that holds only a comment stays. */
export function removeLines(text: string, from: number, item: Item): Splice[] {
  const scalars = [...descend(valueOf(item))].filter((node) => isScalar(node));
  const splices: Splice[] = [];
  for (let at = from, last = endOf(text, item); at < last; at = lineEnd(text, at + 1)) {
    const isComment =
      matchAt(/\n[ \t]*#/y, text, at) && !scalars.some(({ range }) => range[0] < at && at + 1 < range[1]);
    if (!isComment) splices.push(removal(at, lineEnd(text, at + 1)));
  }
  return splices;
}

function fromFlow(text: string, parent: Collection, index: number, item: Item): Splice[] {
  const [start, end] = [startOf(parent, index), endOf(text, item)];
  const commaAfter = (one: Item | undefined) => {
    const found = one && matchAt(NEXT_COMMA, text, endOf(text, one));
    return found ? found.index + found[0].length - 1 : undefined;
  };
  const [own, earlier] = [commaAfter(item), commaAfter(itemsOf(parent)[index - 1])];
  const comma = own ?? earlier;
  if (startsLine(text, start) && matchAt(REST_OF_LINE, text, end)) {
    const isElsewhere = comma !== undefined && (comma < start || comma > lineEnd(text, end));
    return [
      ...(isElsewhere ? [removal(comma, comma + 1)] : []),
      ...removeLines(text, lineStart(text, start) - 1, item),
    ];
  }
  if (own !== undefined && (earlier === undefined || !matchAt(REST_OF_LINE, text, end))) {
    const spaces = matchAt(/ *(?=[^\s#])/y, text, own + 1)?.[0] ?? '';
    return [removal(start, own + 1 + spaces.length)];
  }
  if (earlier === undefined) return [removal(start, end)];
  const isAdjacent = /^,\s*$/.test(text.slice(earlier, start));
  return isAdjacent ? [removal(earlier, end)] : [removal(earlier, earlier + 1), removal(start, end)];
}

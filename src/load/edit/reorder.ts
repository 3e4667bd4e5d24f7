import { REST_OF_LINE } from './insert.js';
import type { Splice } from './lines.js';
import {
  type Collection,
  columnOf,
  commentsAbove,
  commentsBelow,
  endOf,
  itemsOf,
  lineStart,
  matchAt,
  startOf,
  startsLine,
} from './syntax.js';

type Span = [start: number, end: number];

const ANCHOR_AND_TAG = /(?:[&!][^\s,[\]{}]* +){0,2}$/;

/**
 * Gives each place in a list the item that `order` names, with its comments. Commas and empty lines stay in their
 * places. `written` is the text with the comments of a JSON file.
 */
export function reorderItems(text: string, written: string, list: Collection, order: readonly number[]): Splice[] {
  const bodies = itemsOf(list).map((item, index): Span => {
    const [start, end] = [startOf(list, index), endOf(text, item)];
    if (!list.flow) return [start, commentsBelow(text, end, columnOf(text, start))];
    return [start - (ANCHOR_AND_TAG.exec(text.slice(lineStart(text, start), start))?.[0].length ?? 0), end];
  });
  const above = bodies.map(([start], index): Span | undefined =>
    startsLine(text, start)
      ? [commentsAbove(text, start, bodies[index - 1]?.[1], written), lineStart(text, start)]
      : undefined,
  );
  const beside = bodies.map(([, end]): Span | undefined => {
    const rest = list.flow ? matchAt(REST_OF_LINE, text, end) : null;
    return rest ? [end + (rest[1] ? rest[0].indexOf(',') + 1 : 0), end + rest[0].length] : undefined;
  });
  // Where items share a line, a comment is none's own.
  return [above, bodies, beside]
    .filter((spans) => spans.every((span) => span !== undefined))
    .flatMap((spans) =>
      order.flatMap((from, to) => {
        const [source, place] = [spans[from], spans[to]];
        return source && place && from !== to ? { start: place[0], end: place[1], text: written.slice(...source) } : [];
      }),
    );
}

import { isMap, isPair } from 'yaml';
import { isJsonObject, type Json } from '../../model/json.js';
import type { Shape } from '../type-catalog.js';
import type { Splice } from './lines.js';
import {
  newLine,
  quoteOf,
  spellAfterKey,
  spellBlock,
  spellFlow,
  spellKey,
  type Style,
  takesLines,
} from './spelling.js';
import {
  type Collection,
  columnOf,
  commentsAbove,
  commentsBelow,
  endOf,
  indentAt,
  isCollection,
  type Item,
  itemsOf,
  keyOf,
  matchAt,
  startOf,
  startsLine,
  valueOf,
} from './syntax.js';

export interface NewValue {
  value: Json;
  shape: Shape | undefined;
  style: Style;
}

/** What may follow an item in brackets that has the rest of its line to itself. */
export const REST_OF_LINE = /[ \t]*(,)?[ \t]*(?:#[^\n]*)?(?=\n|$)/y;

export const insertion = (at: number, text: string): Splice => ({ start: at, end: at, text });

/** Adds an item so that it has this `index`. A mapping needs its `key`. */
export function insertItem(text: string, parent: Collection, index: number, key: string, added: NewValue): Splice[] {
  const near = Math.max(index - 1, 0);
  const neighbour = itemsOf(parent)[near];
  if (!neighbour) return [intoEmpty(text, parent, key, added)];
  const quotes = {
    quote: quoteOf(valueOf(neighbour)),
    keyQuote: isPair(neighbour) && /^\w+$/.test(keyOf(neighbour)) ? quoteOf(neighbour.key) : undefined,
  };
  const insert = parent.flow ? intoFlow : intoBlock;
  const place = { start: startOf(parent, near), neighbour, isFirst: index === 0, key: isMap(parent) ? key : undefined };
  return insert(text, place, { ...added, style: { ...added.style, ...quotes } }, parent);
}

interface Place {
  /** The item before the new one, or after it if that `isFirst`, and where it starts. */
  neighbour: Item;
  start: number;
  isFirst: boolean;
  key: string | undefined;
}

function intoEmpty(text: string, parent: Collection, key: string, { value, style, shape }: NewValue): Splice {
  const [start, end] = parent.range;
  const step = style.isJson && !isMap(parent) && isJsonObject(value) ? /\n([ \t]+)"/.exec(text)?.[1] : undefined;
  if (step) {
    const outer = indentAt(text, start);
    const spread = { indent: outer + step, step };
    const closing = text.slice(start, end).includes('\n') ? '' : `\n${outer}`;
    return insertion(start + 1, `\n${spread.indent}${spellFlow(value, style, shape, spread)}${closing}`);
  }
  const item = (isMap(parent) ? spellKey(key, style, true) + style.gap : '') + spellFlow(value, style, shape);
  const isPadded = isMap(parent) && !style.isJson && end - start === '{}'.length;
  return insertion(start + 1, isPadded ? ` ${item} ` : item);
}

function intoBlock(
  text: string,
  { neighbour, start, isFirst, key }: Place,
  { value, style, shape }: NewValue,
): Splice[] {
  const column = columnOf(text, start);
  const dash = matchAt(/- +(?=[^\s#])/y, text, start)?.[0] ?? '- ';
  const beside = valueOf(neighbour);
  const item =
    key !== undefined
      ? spellKey(key, style, false) + spellAfterKey(value, style, shape, column)
      : dash +
        (isJsonObject(value) && isCollection(beside) && beside.flow
          ? spellFlow(value, style, shape)
          : spellBlock(value, style, shape, column + dash.length));
  if (!isFirst) return [insertion(commentsBelow(text, endOf(text, neighbour), column), newLine(column) + item)];
  // The comments above a list's item stay with it.
  return key === undefined && startsLine(text, start)
    ? [insertion(commentsAbove(text, start), `${' '.repeat(column)}${item}\n`)]
    : [insertion(start, item + newLine(column))];
}

function intoFlow(
  text: string,
  { neighbour, start, isFirst, key }: Place,
  { value, style, shape }: NewValue,
  parent: Collection,
): Splice[] {
  const hasOwnLine = startsLine(text, start);
  const indent = indentAt(text, start);
  const step = indent.slice(indentAt(text, parent.range[0]).length) || '  ';
  const spread = hasOwnLine && style.isJson && takesLines(value) ? { indent, step } : undefined;
  const item =
    (key === undefined ? '' : spellKey(key, style, true) + style.gap) + spellFlow(value, style, shape, spread);
  const gap = hasOwnLine ? `\n${indent}` : style.gap;
  if (isFirst) return [insertion(start, `${item},${gap}`)];

  const end = endOf(text, neighbour);
  const rest = hasOwnLine ? matchAt(REST_OF_LINE, text, end) : null;
  if (!rest || (!rest[1] && neighbour !== parent.items.at(-1))) return [insertion(end, `,${gap}${item}`)];
  const lineEnds = end + rest[0].length;
  return rest[1] ? [insertion(lineEnds, `${gap}${item},`)] : [insertion(end, ','), insertion(lineEnds, gap + item)];
}

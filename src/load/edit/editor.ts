import { isDeepStrictEqual } from 'node:util';
import { isMap, isPair, isSeq } from 'yaml';
import { isJsonObject, type Json, type Path } from '../../model/json.js';
import { groupBy } from '../../model/memo.js';
import type { Shape } from '../type-catalog.js';
import { insertItem } from './insert.js';
import { placeOfKey } from './key-order.js';
import { Lines, type Splice } from './lines.js';
import { removeItem } from './remove.js';
import { reorderItems } from './reorder.js';
import { replaceValue } from './replace.js';
import { type Style, styleOf } from './spelling.js';
import {
  childOf,
  type Collection,
  indexIn,
  isCollection,
  itemsOf,
  keyOf,
  lineEnd,
  parseSyntax,
  startOf,
  type Syntax,
  type SyntaxNode,
  valueOf,
} from './syntax.js';

/** A `set` makes the mappings that its path lacks. A `prune` is a `remove` that also takes those that it empties. */
export type Step =
  | { op: 'set' | 'insert'; path: Path; value: Json }
  | { op: 'remove' | 'prune'; path: Path }
  /** For each place in the list, the index of the item that comes to it. */
  | { op: 'reorder'; path: Path; order: readonly number[] };

/** The document, and then the index of each item on the way, down to a mapping. No edit inside it changes that. */
export type Route = readonly number[];

export type Edit = Step & {
  /** To where the path starts. */
  route: Route;
  /** What the loader expects at the path. */
  shape?: Shape | undefined;
};

/** Makes the edits in the text, and leaves every other byte as it is. Those of one route are made in order. */
export function editFile(bytes: Buffer, isJson: boolean, edits: readonly Edit[]): Lines {
  const lines = new Lines(bytes);
  const queues = [...groupBy(edits, ({ route }) => route.join()).values()].map(inRounds);
  let style: Style | undefined;
  // Edits of different entries never meet, so one parse serves the next round of each.
  for (let round = 0; queues.some(({ length }) => length > round); round++) {
    const syntax = parseSyntax(lines.text(), isJson);
    const fileStyle = (style ??= styleOf(syntax));
    lines.splice(queues.flatMap((queue) => queue[round] ?? []).flatMap((edit) => splicesFor(edit, syntax, fileStyle)));
  }
  return lines;
}

/** One edit to a round. But once a list has got an item, any number more can go in before that one together. */
function inRounds(queue: readonly Edit[]): Edit[][] {
  const rounds: Edit[][] = [];
  for (const [index, edit] of queue.entries()) {
    const insertsHere = (other: Edit | undefined) => other?.op === 'insert' && isDeepStrictEqual(other.path, edit.path);
    if ([edit, queue[index - 1], queue[index - 2]].every(insertsHere)) rounds.at(-1)?.unshift(edit);
    else rounds.push([edit]);
  }
  return rounds;
}

interface Stop {
  parent: Collection;
  /** -1 where the path leaves what is written. */
  index: number;
}

function splicesFor(edit: Edit, { text, written, roots }: Syntax, style: Style): Splice[] {
  const [document = 0, ...indexes] = edit.route;
  let node = indexes.reduce<SyntaxNode | undefined>(
    (at, index) => valueOf(itemsOf(at)[index]),
    roots[document] ?? undefined,
  );
  const stops: Stop[] = [];
  for (const key of edit.path) {
    if (!isCollection(node) || isSeq(node) !== (typeof key === 'number')) break;
    stops.push({ parent: node, index: indexIn(node, key) });
    node = childOf(node, key);
  }
  const stop = stops.at(-1);
  if (!stop) return [];
  if (edit.op === 'reorder') return isSeq(node) ? reorderItems(text, written, node, edit.order) : [];
  if (!('value' in edit))
    return stops.length === edit.path.length ? remove(text, stops, edit.op === 'prune', style) : [];

  const missing = edit.path.slice(stops.length);
  const value = missing.reduceRight<Json>(
    (inner, key) => (typeof key === 'number' ? [inner] : { [key]: inner }),
    edit.value,
  );
  const shape = missing.reduceRight<Shape>(
    (inner, key) => (typeof key === 'number' ? [inner] : { [key]: inner }),
    edit.shape ?? 'any',
  );
  const { parent, index } = stop;
  const item = itemsOf(parent)[index];
  if (item && (edit.op === 'set' || missing.length > 0))
    return replaceValue(text, parent, item, { value, shape, style });
  // An empty list is in brackets for want of another way to write it, so they say nothing of its items' style.
  const outer = isSeq(parent) && parent.items.length === 0 ? stops.at(-2) : undefined;
  const holder = outer && !outer.parent.flow ? itemsOf(outer.parent)[outer.index] : undefined;
  if (outer && isPair(holder) && isJsonObject(value))
    return replaceValue(text, outer.parent, holder, { value: [value], shape: [shape], style });
  const key = edit.path[stops.length - 1] ?? '';
  const place =
    typeof key === 'number' ? key : placeOfKey(key, itemsOf(parent).map(keyOf), edit.path.slice(0, stops.length - 1));
  return insertItem(text, parent, place, String(key), { value, shape, style });
}

function remove(text: string, stops: readonly Stop[], prunes: boolean, style: Style): Splice[] {
  const [stop, outer] = [stops.at(-1), stops.at(-2)];
  if (!stop || stop.index === -1) return [];
  if (stop.parent.items.length > 1 || !outer) return removeItem(text, stop.parent, stop.index);
  const holder = itemsOf(outer.parent)[outer.index];
  if (!holder) return [];
  // The emptied mapping stays if its key has a comment, or may be hiding the same key of an anchor.
  const start = startOf(outer.parent, outer.index);
  const isNeeded = /\s#/.test(text.slice(start, lineEnd(text, start))) || indexIn(outer.parent, '<<') !== -1;
  if (prunes && !isNeeded) return remove(text, stops.slice(0, -1), prunes, style);
  return replaceValue(text, outer.parent, holder, { value: isMap(stop.parent) ? {} : [], shape: undefined, style });
}

// The loader's tree forgets how a value was written. An edit needs just that, so it works on the parser's own nodes.
import {
  type CST,
  isMap,
  isPair,
  isScalar,
  isSeq,
  type Pair,
  parseAllDocuments,
  type ParsedNode,
  type YAMLMap,
  type YAMLSeq,
} from 'yaml';
import { blankJsonComments } from '../json-comments.js';

export type SyntaxNode = ParsedNode;
export type SyntaxMap = YAMLMap.Parsed;
export type SyntaxPair = Pair<ParsedNode, ParsedNode | null>;
export type Collection = SyntaxMap | YAMLSeq.Parsed;
export type Item = SyntaxPair | SyntaxNode;

export interface Syntax {
  /** The comments of a JSON file are spaces here. */
  text: string;
  written: string;
  isJson: boolean;
  roots: (SyntaxNode | null)[];
}

export function parseSyntax(written: string, isJson: boolean): Syntax {
  const text = isJson ? blankJsonComments(written) : written;
  const options = {
    schema: 'failsafe',
    keepSourceTokens: true,
    uniqueKeys: false,
    merge: false,
    resolveKnownTags: false,
    prettyErrors: false,
  };
  return { text, written, isJson, roots: parseAllDocuments(text, options).map(({ contents }) => contents) };
}

export function isCollection(node: SyntaxNode | null | undefined): node is Collection {
  return isMap(node) || isSeq(node);
}

export function isBlock(node: SyntaxNode | null | undefined): node is Collection & { flow?: false } {
  return isCollection(node) && !node.flow;
}

export function itemsOf(node: SyntaxNode | null | undefined): readonly Item[] {
  return isCollection(node) ? node.items : [];
}

export function valueOf(item: Item | undefined): SyntaxNode | undefined {
  return isPair(item) ? (item.value ?? undefined) : item;
}

export function scalarText(node: SyntaxNode | null | undefined): string {
  return isScalar(node) ? node.source : '';
}

export function keyOf(item: Item): string {
  return isPair(item) ? scalarText(item.key) : '';
}

/** The place among its own items of a mapping's key or a list's index, or -1. */
export function indexIn(node: SyntaxNode | null | undefined, key: string | number): number {
  if (isMap(node)) return node.items.findIndex((pair) => keyOf(pair) === key);
  return typeof key === 'number' && key < itemsOf(node).length ? key : -1;
}

export function childOf(node: SyntaxNode | null | undefined, key: string | number): SyntaxNode | undefined {
  return valueOf(itemsOf(node)[indexIn(node, key)]);
}

/** The node, and every value below it, in the order of the text. */
export function* descend(node: SyntaxNode | null | undefined): Generator<SyntaxNode> {
  if (node) yield node;
  for (const item of itemsOf(node)) yield* descend(valueOf(item));
}

/** Where an item starts: at its key, at its dash, or in brackets at its value. */
export function startOf(parent: Collection, index: number): number {
  const item = itemsOf(parent)[index];
  if (isPair(item)) return item.key.range[0];
  const token = parent.srcToken;
  const dashes =
    token?.type === 'block-seq'
      ? token.items.flatMap(({ start }) => start.filter(({ type }) => type === 'seq-item-ind'))
      : [];
  return dashes[index]?.offset ?? item?.range[0] ?? parent.range[0];
}

/** Where its last character of content ends, before any comment. */
export function endOf(text: string, item: Item): number {
  if (isPair(item)) return item.value && !isEmpty(item.value) ? endOf(text, item.value) : colonEnd(item);
  const last = isBlock(item) ? itemsOf(item).at(-1) : undefined;
  if (last) return endOf(text, last);
  let end = item.range[1];
  while (/[ \t\n]/.test(text.charAt(end - 1))) end--;
  return end;
}

export function isEmpty({ range }: SyntaxNode): boolean {
  return range[0] === range[1];
}

/** After the colon, and after the anchor or tag that follows it. */
export function colonEnd(pair: SyntaxPair): number {
  const isSign = ({ type }: CST.SourceToken) => type === 'map-value-ind' || type === 'anchor' || type === 'tag';
  const sign = pair.srcToken?.sep?.findLast(isSign);
  return sign ? sign.offset + sign.source.length : pair.key.range[1];
}

export function lineStart(text: string, offset: number): number {
  return offset === 0 ? 0 : text.lastIndexOf('\n', offset - 1) + 1;
}

export function lineEnd(text: string, offset: number): number {
  const end = text.indexOf('\n', offset);
  return end === -1 ? text.length : end;
}

export function columnOf(text: string, offset: number): number {
  return offset - lineStart(text, offset);
}

export function startsLine(text: string, offset: number): boolean {
  return text.slice(lineStart(text, offset), offset).trim() === '';
}

/** Where the lines of comment start that stand right above the item at `offset`, and below `floor`. */
export function commentsAbove(text: string, offset: number, floor = 0, written = text): number {
  let start = lineStart(text, offset);
  while (start > 0) {
    const above = lineStart(text, start - 1);
    const isComment = /^\s*(#|$)/.test(text.slice(above, start)) && written.slice(above, start).trim() !== '';
    if (above < floor || !isComment) break;
    start = above;
  }
  return start;
}

/** Where the lines of an item end. Comments that stand further in than its `column` belong to it. */
export function commentsBelow(text: string, itemEnd: number, column: number): number {
  const end = lineEnd(text, itemEnd);
  return end + (matchAt(new RegExp(`(?:\\n {${column + 1},}#[^\\n]*)*`, 'y'), text, end)?.[0].length ?? 0);
}

export function indentAt(text: string, offset: number): string {
  return matchAt(/[ \t]*/y, text, lineStart(text, offset))?.[0] ?? '';
}

/** `pattern` must be sticky. */
export function matchAt(pattern: RegExp, text: string, offset: number): RegExpExecArray | null {
  pattern.lastIndex = offset;
  return pattern.exec(text);
}

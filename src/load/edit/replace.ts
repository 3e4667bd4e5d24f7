import { isPair, isScalar } from 'yaml';
import { isPrintable, isTidyBlock } from '../write.js';
import { insertion, type NewValue } from './insert.js';
import type { Splice } from './lines.js';
import { removal, removeLines } from './remove.js';
import { quoteOf, spellAfterKey, spellFlow, spellLeaf, takesLines } from './spelling.js';
import {
  type Collection,
  colonEnd,
  columnOf,
  endOf,
  isBlock,
  isCollection,
  isEmpty,
  type Item,
  lineEnd,
  matchAt,
  type SyntaxNode,
  type SyntaxPair,
  valueOf,
} from './syntax.js';

/** Gives an item another value. */
export function replaceValue(text: string, parent: Collection, item: Item, given: NewValue): Splice[] {
  const old = valueOf(item);
  const { value, shape } = given;
  const style = { ...given.style, quote: quoteOf(old) };
  const inFlow = parent.flow === true;
  const isSpread = isCollection(old) && (isBlock(old) || lineEnd(text, old.range[0]) < old.range[1]);
  const isInline = old && !isEmpty(old) && !isSpread;
  const keepsBrackets = inFlow || (isInline && isCollection(old) && old.items.length > 0);
  if (isPair(item) && !keepsBrackets && (takesLines(value) || !isInline)) {
    return [...untagged(text, old), ...belowKey(text, item, given)];
  }
  const spelt = typeof value === 'object' ? spellFlow(value, style, shape) : spellLeaf(value, style, shape, inFlow);
  if (!old || isEmpty(old)) return [insertion(isPair(item) ? colonEnd(item) : endOf(text, item), ` ${spelt}`)];
  const keepsTag = typeof value === 'string' && old.tag?.endsWith(':str') && !spelt.startsWith('!');
  const splices = isBlockScalar(old)
    ? inBlockScalar(text, old, given, spelt)
    : [{ start: old.range[0], end: endOf(text, old), text: spelt }];
  return [...(keepsTag ? [] : untagged(text, old)), ...splices];
}

function isBlockScalar(node: SyntaxNode): boolean {
  return isScalar(node) && (node.type === 'BLOCK_LITERAL' || node.type === 'BLOCK_FOLDED');
}

function untagged(text: string, node: SyntaxNode | undefined): Splice[] {
  const start = node?.tag ? text.lastIndexOf(' !', node.range[0]) : -1;
  const tag = start === -1 ? null : matchAt(/ !\S*/y, text, start);
  return tag ? [removal(start, start + tag[0].length)] : [];
}

/** The old value goes, and a comment on the key's line stays there. */
function belowKey(text: string, pair: SyntaxPair, { value, style, shape }: NewValue): Splice[] {
  const colon = colonEnd(pair);
  const keyLineEnd = lineEnd(text, colon);
  const spelt = spellAfterKey(value, style, shape, columnOf(text, pair.key.range[0]));
  const added = insertion(takesLines(value) ? keyLineEnd : colon, spelt);
  const old = pair.value;
  if (!old || isEmpty(old)) return [added];
  const end = endOf(text, old);
  const beforeComment = colon + text.slice(colon, keyLineEnd).search(/ +#[^"']*$|$/);
  const onKeyLine = old.range[0] < keyLineEnd ? [removal(colon, end <= keyLineEnd ? end : beforeComment)] : [];
  return [...onKeyLine, added, ...removeLines(text, keyLineEnd, pair)];
}

function inBlockScalar(text: string, old: SyntaxNode, { value }: NewValue, spelt: string): Splice[] {
  const [start] = old.range;
  const header = matchAt(/[|>][-+\d]*/y, text, start)?.[0] ?? '';
  const [headerEnd, end] = [lineEnd(text, start), lineEnd(text, endOf(text, old))];
  const indent = end > headerEnd ? matchAt(/\n+( +)/y, text, headerEnd)?.[1] : undefined;
  const isOneLine = (line: string) => isPrintable(line) && line !== '' && line.trim() === line;
  const rewritten = (head: string, body: string) => [
    { start, end: start + header.length, text: head },
    { start: headerEnd, end, text: body },
  ];
  // In a block, spaces or a comment on the lines below could become a part of the value.
  const isFollowedClosely = indent && text.startsWith(`\n${indent}`, end);
  if (typeof value !== 'string' || !indent || isFollowedClosely || !(isTidyBlock(value) || isOneLine(value)))
    return rewritten(spelt, '');
  const lines = value.replace(/\n$/, '').split('\n');
  const sign = lines.length === 1 ? header.charAt(0) : '|';
  return rewritten(
    sign + (value.endsWith('\n') ? '' : '-'),
    lines.map((line) => `\n${line && indent + line}`).join(''),
  );
}

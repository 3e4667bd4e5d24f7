// How a new value is written, so that it looks like what stands around it.
import { isMap, isPair, isScalar } from 'yaml';
import { isJsonObject, type Json, type Leaf } from '../../model/json.js';
import { type Shape, shapeBelow } from '../type-catalog.js';
import { doubleQuoted, isPlainText, isPrintable, needsTextTag } from '../write.js';
import { columnOf, descend, isBlock, itemsOf, startOf, type Syntax, type SyntaxNode } from './syntax.js';

export interface Style {
  isJson: boolean;
  /** After a colon or a comma in brackets: nothing, in minified JSON. */
  gap: string;
  /** How far a mapping, and a list, stand in from their key. */
  mappingIndent: number;
  listIndent: number;
  /** Text goes in these quotes even where it needs none. */
  quote?: string | undefined;
  keyQuote?: string | undefined;
}

export function styleOf({ text, roots, isJson: isNamedJson }: Syntax): Style {
  const isJson = isNamedJson || /^\s*\{\s*"/.test(text);
  const indents: { mapping?: number; list?: number } = {};
  for (const node of roots.flatMap((root) => [...descend(root)])) {
    for (const pair of itemsOf(node)) {
      if (!isPair(pair) || !isBlock(pair.value)) continue;
      indents[isMap(pair.value) ? 'mapping' : 'list'] ??=
        columnOf(text, startOf(pair.value, 0)) - columnOf(text, pair.key.range[0]);
    }
  }
  const mappingIndent = indents.mapping || indents.list || 2;
  return {
    isJson,
    gap: isJson && !/"\s*:\s/.test(text) ? '' : ' ',
    mappingIndent,
    listIndent: indents.list ?? mappingIndent,
  };
}

export function quoteOf(node: SyntaxNode | undefined): string | undefined {
  if (!isScalar(node)) return undefined;
  return node.type === 'QUOTE_SINGLE' ? "'" : node.type === 'QUOTE_DOUBLE' ? '"' : undefined;
}

export function spellLeaf(value: Leaf, style: Style, shape: Shape | undefined, inFlow: boolean): string {
  if (typeof value !== 'string') return JSON.stringify(value);
  if (style.isJson) return doubleQuoted(value);
  const tag = needsTextTag(value, shape) ? '!!str ' : '';
  if (style.quote === "'" && isPrintable(value)) return `${tag}'${value.replaceAll("'", "''")}'`;
  const isPlain = !style.quote && isPlainText(value) && !(inFlow && /[,[\]{}]/.test(value));
  return tag + (isPlain ? value : doubleQuoted(value));
}

export function spellKey(key: string, style: Style, inFlow: boolean): string {
  return `${spellLeaf(key, { ...style, quote: style.keyQuote }, undefined, inFlow)}:`;
}

/** In brackets: on one line or, with `spread`, an item to a line. */
export function spellFlow(
  value: Json,
  style: Style,
  shape: Shape | undefined,
  spread?: { indent: string; step: string },
): string {
  if (typeof value !== 'object' || value === null) return spellLeaf(value, style, shape, true);
  const inner = spread && { ...spread, indent: spread.indent + spread.step };
  const items = Object.entries(value).map(
    ([key, child]) =>
      (Array.isArray(value) ? '' : spellKey(key, style, true) + style.gap) +
      spellFlow(child, style, shapeBelow(shape, key), inner),
  );
  const [open, close] = Array.isArray(value) ? ['[', ']'] : ['{', '}'];
  if (items.length === 0) return open + close;
  if (inner) return `${open}\n${items.map((item) => inner.indent + item).join(',\n')}\n${spread.indent}${close}`;
  const padding = Array.isArray(value) || style.isJson ? '' : ' ';
  return open + padding + items.join(`,${style.gap}`) + padding + close;
}

export function takesLines(value: Json): boolean {
  return typeof value === 'object' && value !== null && Object.keys(value).length > 0;
}

/** What follows the colon of a key that stands in `column`. */
export function spellAfterKey(value: Json, style: Style, shape: Shape | undefined, column: number): string {
  const inner = column + (Array.isArray(value) ? style.listIndent : style.mappingIndent);
  return (takesLines(value) ? newLine(inner) : ' ') + spellBlock(value, style, shape, inner);
}

/** Without brackets. Its first line is taken to stand in `column` already. */
export function spellBlock(value: Json, style: Style, shape: Shape | undefined, column: number): string {
  if (typeof value !== 'object' || value === null) return spellLeaf(value, style, shape, false);
  if (!takesLines(value)) return spellFlow(value, style, shape);
  const items = isJsonObject(value)
    ? Object.entries(value).map(
        ([key, child]) => spellKey(key, style, false) + spellAfterKey(child, style, shapeBelow(shape, key), column),
      )
    : value.map((item) => `- ${spellBlock(item, style, shapeBelow(shape, 0), column + 2)}`);
  return items.join(newLine(column));
}

export function newLine(column: number): string {
  return `\n${' '.repeat(column)}`;
}

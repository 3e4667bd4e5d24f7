import { type CST, Parser } from 'yaml';

/**
 * Takes the finished items out of a list that the parser is still reading, and gives them as a document of their
 * own. The first stays, since it alone has no comma. So do the last two, to which a comment may yet be attached.
 */
export function takeFinishedItems(list: CST.Token): Iterable<CST.Token> | undefined {
  const isFlow = list.type === 'flow-collection' && list.start.source === '[';
  if (!(list.type === 'block-seq' || isFlow) || list.items.length <= 3) return undefined;
  const { offset, indent } = list;
  const count = list.items.length - 3;
  // The result starts with an empty item in place of the first.
  const value: CST.FlowScalar = { type: 'scalar', offset, indent, source: '' };
  const sign = (type: CST.SourceToken['type'], source: string) => [{ type, offset, indent, source }];
  const part: CST.Token =
    list.type === 'block-seq'
      ? { ...list, items: [{ start: sign('seq-item-ind', '-'), value }, ...list.items.splice(1, count)] }
      : { ...list, items: [{ start: [], value }, ...list.items.splice(1, count)], end: sign('flow-seq-end', ']') };
  // A parser puts the last touches to a list as it closes it.
  const closer = new Parser();
  closer.stack.push({ type: 'document', offset, start: [] }, part);
  return closer.end();
}

/** The tokens in `held`, which is a token or anything made of them. */
export function countTokens(held: unknown): number {
  if (typeof held !== 'object' || held === null) return 0;
  let count = 'source' in held ? 1 : 0;
  for (const part of Array.isArray(held) ? held : Object.values(held)) count += countTokens(part);
  return count;
}

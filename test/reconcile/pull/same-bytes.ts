// The measure of an edit, which shares no code with the editor: with the changed values cut out of both texts,
// the lines that are left must be the same bytes, and the tokens that are left the same tokens.
import { expect } from 'vitest';
import { isCollection, isMap, isPair, isSeq, Lexer, parseAllDocuments } from 'yaml';
import type { Path, Touched } from './ui-edits.js';

type Span = [start: number, end: number, keepsComment: boolean];

const camelCase = (key) => String(key).replace(/_(\w)/g, (_, letter) => letter.toUpperCase());

function textOf(bytes: Buffer) {
  const encoding = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)] ?? 'utf-8';
  const text = new TextDecoder(encoding, { fatal: true, ignoreBOM: true }).decode(bytes);
  return { form: [encoding, text.startsWith('\uFEFF'), text.endsWith('\n')], text: text.replace(/^\uFEFF/, '') };
}

function entriesOf(text: string) {
  const documents = parseAllDocuments(text, { schema: 'failsafe' });
  expect(documents.flatMap(({ errors }) => errors)).toEqual([]);
  return documents.flatMap((document) => document.get('datasources')?.items ?? []);
}

function itemAt(node, path: Path) {
  return path.reduce((item, key, depth) => {
    const holder = isPair(item) ? item.value : item;
    if (!isMap(holder)) return isSeq(holder) ? holder.items[key] : undefined;
    return holder.items.find((pair) => (depth === 0 ? camelCase(pair.key.value) : pair.key.value) === key);
  }, node);
}

const isFilled = (item) => (isPair(item) ? isFilled(item.value) : isCollection(item) && item.items.length > 0);

function spanOf(item): [number, number] {
  const node = isPair(item) ? item.value : item;
  const end = isFilled(node) && !node.flow ? spanOf(node.items.at(-1))[1] : node.range[1];
  return [(isPair(item) ? item.key : item).range[0], end];
}

/** An item that had to change, or the one around it that came, went or was emptied with it. */
function spansToCut(entry, other, touched: Touched[], side: keyof Touched) {
  return touched.flatMap((one) => {
    const whole = one.before ?? one.after;
    const index = whole.findIndex((key) => typeof key === 'number');
    const upToList = index === -1 ? whole : whole.slice(0, index);
    const inOverrides = ['prod', 'p*'].map((layer) => ['overrides', layer, ...upToList]);
    // What went under overrides leaves the entry's own line alone.
    const isOverridden = inOverrides.some((path) => itemAt(entry, path) ?? itemAt(other, path));
    // The keys of a mapping each go their own way.
    const isSplit = index === -1 && [entry, other].some((one) => isMap(itemAt(one, whole)?.value));
    const paths = [...inOverrides, ...(isOverridden && !isSplit ? [] : [whole])];
    return paths.flatMap((path) => {
      const outermost = path.findIndex((_, depth) => {
        const start = path.slice(0, depth + 1);
        return depth === path.length - 1 || !isFilled(itemAt(entry, start)) || !isFilled(itemAt(other, start));
      });
      const isItself = outermost === path.length - 1;
      const item = itemAt(entry, path.slice(0, outermost + 1));
      const isAbsentHere = isItself && path === whole && !one[side] && index !== -1;
      const counterpart = isItself && one.after ? itemAt(other, path) : undefined;
      const keepsComment = counterpart !== undefined && !isFilled(item);
      return item && !isAbsentHere ? [[...spanOf(item), keepsComment] as Span] : [];
    });
  });
}

function remainder(text: string, spans: Span[]) {
  const cuts = spans.map(([start, end, keeps]): Span => [
    start,
    start + text.slice(start, end).trimEnd().length,
    keeps,
  ]);
  const losesComment = (start: number, end: number) =>
    cuts.some(([from, to, keeps]) => !keeps && from < end && start < to);
  const isCut = (start: number, end: number) => cuts.some(([from, to]) => from < end && start < to);
  const [tokens, comments, lasting, borrowings] = [[], [], [], []] as string[][];
  const commentLines = new Set<number>();
  let at = 0;
  for (const token of new Lexer().lex(text)) {
    if (['\x02', '\x18', '\x1F'].includes(token)) continue;
    const lineStart = text.lastIndexOf('\n', at) + 1;
    const isComment = /^#.*\r?$/.test(token);
    if (isComment && text.slice(lineStart, at).trim() === '') commentLines.add(lineStart);
    if (isComment && !losesComment(lineStart, at)) lasting.push(token);
    if (/^[*&]|(?<!\$)\$\{[A-Z]/.test(token) && !isComment) borrowings.push(token.trimEnd());
    if (isComment) comments.push(token);
    else if (!/^[\s,-]*$/.test(token) && !isCut(at, at + token.length)) tokens.push(token.trimEnd());
    at += token.length;
  }
  const lines = [...text.matchAll(/[^\n]+\n?|\n/g)]
    .filter(({ 0: line, index }) => commentLines.has(index) || !isCut(index, index + line.length))
    .map(([line]) => (line.endsWith('\n') ? line : line + (text.includes('\r') ? '\r\n' : '\n')));
  return { tokens, lines, comments, lasting, borrowings };
}

/** A neighbour may gain or lose a comma, or be handed a dash. */
const withoutPunctuation = (lines: string[]) =>
  lines.map((line) => line.replace(/^[ -]+/, (start) => ' '.repeat(start.length)).replace(/,(?=( +#.*)?\r?\n)/, ''));

/** `touched` has what was changed in each entry, in file order. */
export function expectSameBytesApartFrom(touched: Touched[][], beforeBytes: Buffer, afterBytes: Buffer) {
  const [before, after] = [textOf(beforeBytes), textOf(afterBytes)];
  expect(after.form).toEqual(before.form);
  const [was, is] = [entriesOf(before.text), entriesOf(after.text)];
  const old = remainder(
    before.text,
    was.flatMap((entry, i) => spansToCut(entry, is[i], touched[i], 'before')),
  );
  const now = remainder(
    after.text,
    is.flatMap((entry, i) => spansToCut(entry, was[i], touched[i], 'after')),
  );
  const story = `${before.text}\n=== became ===\n${after.text}`;
  expect(now.tokens, story).toEqual(old.tokens);
  // No reference, anchor or alias goes, not even with a value that changed.
  expect(now.borrowings, story).toEqual(expect.arrayContaining(old.borrowings));

  // A line in brackets may hold other values beside a changed one, on either side. Its tokens were compared above.
  const [kept, left] = [withoutPunctuation(old.lines), withoutPunctuation(now.lines)];
  const isShared = (line: string) => /[[\]{},]/.test(line.replace(/"(\\.|[^"])*"|'[^']*'|#.*/g, '')) && /\w/.test(line);
  const comparable = (lines: string[], others: string[]) =>
    lines.filter((line) => others.includes(line) || !isShared(line));
  expect(comparable(left, kept), story).toEqual(comparable(kept, left));
  expect(
    now.comments.filter((comment) => !old.comments.includes(comment)),
    story,
  ).toEqual([]);
  expect(now.comments, story).toEqual(expect.arrayContaining(old.lasting));
  if (before.text.includes('\r')) expect(after.text).not.toMatch(/(?<!\r)\n/);
}

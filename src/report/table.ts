import { eastAsianWidth } from 'get-east-asian-width';
import { safeLine } from './safe-text.js';

/** Columns separated by spaces, without borders, so that `awk` and `grep` work on it. */
export function renderTable(head: readonly string[], rows: readonly (readonly string[])[]): string {
  const cells = [head, ...rows].map((row) => row.map(safeLine));
  const widths = head.map((_, column) =>
    cells.reduce((widest, row) => Math.max(widest, columnsOf(row[column] ?? '')), 0),
  );
  const pad = (cell: string, column: number) => cell + ' '.repeat((widths[column] ?? 0) - columnsOf(cell));
  return cells.map((row) => `${row.map(pad).join('  ').trimEnd()}\n`).join('');
}

/** Accents and joiners take no column of a terminal; Chinese characters and most emoji take two. */
function columnsOf(text: string): number {
  let columns = 0;
  for (const character of text.replace(/[\p{M}\p{Cf}]/gu, '')) columns += eastAsianWidth(character.codePointAt(0) ?? 0);
  return columns;
}

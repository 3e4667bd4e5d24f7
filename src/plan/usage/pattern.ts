/** Stands for text that cannot be known here, such as the result of a variable's query. */
export const ANYTHING = '\u0000';

/** Text as a row of slots, each with the values that it can take. The combinations may be too many to list. */
export type Pattern = readonly (readonly string[])[];

const MAX_COMBINATIONS = 1000;
const MAX_TEXT_LENGTH = 2000;

export function isCertain(text: string): boolean {
  return !text.includes(ANYTHING);
}

export function certainPart(pattern: Pattern): Pattern {
  return pattern.map((values) => values.filter(isCertain));
}

/** Each text that the pattern can become. A slot that would make them too many, or too long, becomes `ANYTHING`. */
export function combinations(pattern: Pattern): string[] {
  let texts = [''];
  for (const slot of pattern) {
    const isTooMany = texts.length * slot.length > MAX_COMBINATIONS;
    texts = texts.flatMap((head) => (isTooMany ? [ANYTHING] : slot).map((value) => head + value));
    if (texts.some(({ length }) => length > MAX_TEXT_LENGTH)) return [ANYTHING];
  }
  return texts;
}

/** Follows the positions that each slot can reach in `text`, so the cost grows with the sum of the slots. */
export function canBecome(pattern: Pattern, text: string): boolean {
  let reached = new Set([0]);
  for (const values of pattern) {
    const next = new Set<number>();
    for (const start of reached) for (const value of values) for (const end of ends(value, text, start)) next.add(end);
    if (next.size === 0) return false;
    reached = next;
  }
  return reached.has(text.length);
}

function ends(value: string, text: string, start: number): number[] {
  if (isCertain(value)) return text.startsWith(value, start) ? [start + value.length] : [];
  const [head = '', ...pieces] = value.split(ANYTHING);
  let found = ends(head, text, start);
  for (const piece of pieces) {
    const [earliest = Infinity] = found;
    found = [];
    for (let at = earliest; at <= text.length; at++) if (text.startsWith(piece, at)) found.push(at + piece.length);
  }
  return found;
}

/**
 * Far above real use, and low enough that a file within them fits a 256 MB heap. docs/files.md states them, and
 * scripts/bench/limits.mjs measures them.
 */
export const LIMITS = {
  fileMebibytes: 32,
  lines: 1_000_000,
  /** Words, signs and runs of space in one file. An entry takes about 60. */
  tokens: 4_000_000,
  /** The parser holds every token until a list item ends, so this bounds its memory. */
  heldTokens: 500_000,
  /** Keys and values in one file, with its aliases expanded. yaml/budget.ts says what counts for more than one. */
  values: 1_000_000,
  /** The text of one file, with its aliases expanded. */
  aliasedMebibytes: 128,
  entries: 25_000,
  /** In one list or mapping, and documents in one file. */
  items: 50_000,
  nesting: 100,
  valueMebibytes: 4,
  valueLines: 100_000,
  /** Errors, warnings and notices about one file. */
  messages: 50_000,
};

/** Ends the reading of a file. Its message is for the user. */
export class LimitExceeded extends Error {
  readonly offset: number;

  constructor(what: string, wayOut: string, offset: number) {
    super(describeLimit(what, wayOut));
    this.offset = offset;
  }
}

export function describeLimit(what: string, wayOut: string): string {
  return `The file ${what}, which is past grafsync's limit. ${wayOut}`;
}

export const SPLIT = 'Split it into several files.';

/** "over 50,000". Without Intl, which is slow to start. */
export function over(limit: number): string {
  return `over ${String(limit).replace(/\B(?=(\d{3})+$)/g, ',')}`;
}

export function tooDeep(offset: number): LimitExceeded {
  return new LimitExceeded(`nests ${over(LIMITS.nesting)} levels deep`, 'Flatten it, or close its brackets.', offset);
}

export function tooManyValues(offset: number): LimitExceeded {
  return new LimitExceeded(
    `has ${over(LIMITS.values)} values, counting long text and what aliases stand for`,
    SPLIT,
    offset,
  );
}

export function hasMoreLinesThan(limit: number, text: string): boolean {
  if (text.length <= limit) return false;
  let start = 0;
  for (let line = 0; line < limit; line++) {
    start = text.indexOf('\n', start) + 1;
    if (start === 0) return false;
  }
  return start < text.length;
}

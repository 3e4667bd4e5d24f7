import { distance } from 'fastest-levenshtein';

const squash = (key: string) => key.toLowerCase().replace(/[^a-z\d#]/g, '');
const letters = (key: string) => key.split('').sort().join('');

/**
 * The known key that `key` most likely means: the same but for case, separators or a slip or two. One of fewer than
 * `shortest` letters allows no slip.
 */
export function likelySpelling(key: string, known: Iterable<string>, shortest = 4): string | undefined {
  const typed = squash(key);
  let best: { candidate: string; slips: number } | undefined;
  for (const candidate of known) {
    const wanted = squash(candidate);
    const allowed = wanted.length >= 10 ? 2 : wanted.length >= shortest ? 1 : 0;
    if (Math.abs(wanted.length - typed.length) > allowed) continue;
    const edits = distance(typed, wanted);
    const slips = edits === 2 && letters(typed) === letters(wanted) ? 1 : edits;
    if (slips <= allowed && slips < (best?.slips ?? Infinity)) best = { candidate, slips };
  }
  return best?.candidate;
}

/** Also takes another ending, as in `protected` or `ignoreChanges`. For short lists of distinct keys. */
export function likelyKey(key: string, known: readonly string[]): string | undefined {
  return likelySpelling(key, known) ?? known.find((stem) => stem.length > 5 && squash(key).startsWith(squash(stem)));
}

/** A key that does not look like one may be a mistyped secret, so it is never quoted. */
export function describeKey(key: string): string {
  return /^[A-Za-z_][\w-]{0,39}$/.test(key) ? `"${key}"` : 'this key';
}

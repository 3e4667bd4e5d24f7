import { likelySpelling } from '../spelling.js';
import { type Keys, unnumbered } from '../type-catalog.js';

/** A fleet's entries repeat the same few unknown keys thousands of times. */
const answers = new WeakMap<Keys, Map<string, string | undefined>>();
const MOST_REMEMBERED = 1000;

/** The key of `keys` that `key` most likely means, with the number that it was given. */
export function likelySetting(key: string, keys: Keys): string | undefined {
  const known = answers.get(keys) ?? new Map<string, string | undefined>();
  if (known.has(key)) return known.get(key);
  const likely = likelySpelling(unnumbered(key), Object.keys(keys)) ?? likelySpelling(key, Object.keys(keys));
  const answer = likely?.replace('#', /\d{1,3}$/.exec(key)?.[0] ?? '1');
  if (known.size < MOST_REMEMBERED) answers.set(keys, known.set(key, answer));
  return answer;
}

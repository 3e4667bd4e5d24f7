/** Far above real use. They turn a wrong or hostile file into a quick refusal. docs/files.md states them. */
export const LIMITS = {
  fileMebibytes: 32,
  nesting: 100,
  /** In one list or mapping, and documents in one file. */
  items: 100_000,
  /** Words, signs and runs of space in one file. An entry takes about 130. */
  tokens: 15_000_000,
  /** The parser holds every token until a list item ends, so this bounds its memory. */
  tokensPerItem: 1_000_000,
  /** The values that all the aliases of one file stand for. */
  aliasedValues: 5_000_000,
};

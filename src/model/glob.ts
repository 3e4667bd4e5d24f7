/** For names, not paths: `*`, `?`, `[a-c]` and `{a,b}`. A name always fits itself, whatever signs it holds. */
export function globToRegExp(glob: string): RegExp {
  const escape = (text: string) => text.replace(/[^\w-]/g, '\\$&');
  const source = glob
    .replace(/\*+/g, '*')
    .replace(/\{([\w.,-]*)\}|\[([\w-]+)\]|[^\w-]/g, (token: string, choices?: string, range?: string) => {
      if (choices !== undefined) return `(?:${choices.split(',').map(escape).join('|')})`;
      if (range !== undefined) return token;
      return token === '*' ? '.*' : token === '?' ? '.' : escape(token);
    });
  try {
    return new RegExp(`^(?:${source}|${escape(glob)})$`, 's');
  } catch {
    // Such as the range [z-a], which fits nothing.
    return new RegExp(`^${escape(glob)}$`);
  }
}

export function fitsAnyOf(globs: readonly string[]): (name: string) => boolean {
  const patterns = globs.map(globToRegExp);
  return (name) => patterns.some((pattern) => pattern.test(name));
}

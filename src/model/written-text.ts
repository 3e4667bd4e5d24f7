// Two rules of how files are written, which the loader and the expander must agree on.

/** Text that expands to exactly `text`. */
export function escapeTemplate(text: string): string {
  return text.split('$').join('$$');
}

/** A dotted path in an entry. Secrets are a flat map, so a dot in one of their keys divides nothing. */
export function parseField(field: string): string[] {
  const [root = '', ...keys] = field.split('.');
  return root === 'secureJsonData' ? [root, keys.join('.')] : [root, ...keys];
}

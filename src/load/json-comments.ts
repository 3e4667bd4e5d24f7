const SPACE = 0x20;

/** Editors allow comments in JSON, and YAML would read them as part of a key. Spaces keep every position. */
export function blankJsonComments(text: string): string {
  if (!/^\s*[[{/]/.test(text)) return text;
  const sign = /\\.|["\n]|(?<=^|[\s,[{])\/[/*]/g;
  let units: Buffer | undefined;
  let inString = false;
  for (let match = sign.exec(text); match; match = sign.exec(text)) {
    if (match[0] === '"' || match[0] === '\n') inString = match[0] === '"' && !inString;
    if (inString || !match[0].startsWith('/')) continue;
    const closer = match[0] === '//' ? '\n' : '*/';
    const end = text.indexOf(closer, sign.lastIndex);
    sign.lastIndex = end === -1 ? text.length : end + closer.length;
    units ??= Buffer.from(text, 'utf16le');
    for (let at = match.index; at < sign.lastIndex; at++) if (text[at] !== '\n') units.writeUInt16LE(SPACE, at * 2);
  }
  return units?.toString('utf16le') ?? text;
}

import { declarationsIn } from '../other-formats.js';

/**
 * The part of `text` that may be data source files, each on its own lines: the here-documents of a script, or the
 * value of a Kustomize `name=value` literal. `rest` is a script's commands.
 */
export function filesWithin(text: string): { files: string; rest?: string } {
  const whole = { files: text.replace(/^[\w.-]+=/, '') };
  if (/^\s*(#.*\n\s*)?(---|[\w.-]+:\s)/.test(text)) return whole;
  const files: string[] = [];
  const rest: string[] = [];
  let open: { end: string; isQuoted: boolean; lines: string[] } | undefined;
  for (const line of text.split('\n')) {
    if (!open) {
      const [, quote, end] = /<<-? ?(["'\\]?)([A-Za-z_]\w*)/.exec(line) ?? [];
      if (end !== undefined) open = { end, isQuoted: quote !== '', lines: [] };
      files.push(open ? '---' : '');
      rest.push(line);
    } else if (line.trim() === open.end) {
      const body = [...open.lines, ''].join('\n');
      files.push(declarationsIn(body) === undefined ? '\n'.repeat(open.lines.length) : body);
      open = undefined;
    } else {
      open.lines.push(open.isQuoted ? line : line.replaceAll('\\$', () => '$'));
    }
  }
  return open || !files.includes('---') ? whole : { files: files.join('\n'), rest: rest.join('\n') };
}

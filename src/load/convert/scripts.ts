import { declarationsIn } from '../other-formats.js';

export const RUNS_COMMAND =
  "A command's output goes into the data sources of this script. The command is kept as text. Write a reference.";

/**
 * The part of `text` that may be data source files, each on its own lines: the here-documents of a script, or the
 * value of a Kustomize `name=value` literal. `rest` is a script's commands.
 */
export function filesWithin(text: string): { files: string; rest?: string; runsCommand?: boolean } {
  const whole = { files: text.replace(/^[\w.-]+=/, '') };
  if (/^\s*(#.*\n\s*)?(---|[\w.-]+:\s)/.test(text)) return whole;
  const files: string[] = [];
  const rest: string[] = [];
  let runsCommand = false;
  let open: { end: string; isQuoted: boolean; stripsTabs: boolean; lines: string[] } | undefined;
  for (const line of text.split('\n')) {
    if (!open) {
      const [, dash, quote, end] = /<<(-?) ?(["'\\]?)([A-Za-z_]\w*)/.exec(line) ?? [];
      if (end !== undefined) open = { end, isQuoted: quote !== '', stripsTabs: dash !== '', lines: [] };
      files.push(open ? '---' : '');
      rest.push(line);
    } else if (line.trim() === open.end) {
      const body = [...open.lines, ''].join('\n');
      const isRead = declarationsIn(body) !== undefined;
      if (!isRead) files.push('\n'.repeat(open.lines.length));
      else files.push(open.isQuoted ? body : unescaped(body));
      runsCommand ||= isRead && !open.isQuoted && /\$\(|`/.test(body.replace(/\\(\$\$?|[\\`])/g, ''));
      open = undefined;
    } else {
      open.lines.push(open.stripsTabs ? line.replace(/^\t+/, '') : line);
    }
  }
  return open || !files.includes('---') ? whole : { files: files.join('\n'), rest: rest.join('\n'), runsCommand };
}

/** As the shell reads an unquoted here-document. Joined lines are made up for at the end, so later ones keep their place. */
function unescaped(body: string): string {
  let padding = '';
  const text = body.replace(/\\([\\$`\n])/g, (_, character: string) => {
    if (character !== '\n') return character;
    padding += '#\n';
    return '';
  });
  return text + padding;
}

import { escapeUnicode } from '../../model/json.js';

/** Words that YAML 1.1, which GitLab reads, does not take for text. */
const KEYWORD = /^(y|n|yes|no|on|off|true|false|null)$/i;

export function yamlText(text: string): string {
  if (/^([A-Za-z_]|\.\/)[\w./-]*$/.test(text) && !KEYWORD.test(text)) return text;
  return /^[ -~]*$/.test(text)
    ? `'${text.replaceAll("'", "''")}'`
    : JSON.stringify(text).replace(/[\u007f-\u009f\u2028\u2029\ufeff\ufffe\uffff]/g, escapeUnicode);
}

export function shellWord(text: string): string {
  return /^[\w./=-]+$/.test(text) ? text : `'${text.replaceAll("'", String.raw`'\''`)}'`;
}

type Line = string | false | undefined | readonly Line[];

/** Leaves out what is false or undefined, so that a template can say `isNeeded && line`. */
export function lines(...parts: Line[]): string {
  return parts
    .map((part) => (typeof part === 'object' ? lines(...part) : part))
    .filter((part) => part)
    .join('\n');
}

// Names and values come from files and servers. Whatever they hold, they stay text.
import { escapeUnicode } from '../model/json.js';

/** Control characters, and the invisible ones that reorder or break a line. */
const UNPRINTABLE = /[\p{Cc}\p{Zl}\p{Zp}\u061C\u200E\u200F\u202A-\u202E\u2066-\u2069]/gu;

/** One line that a terminal only prints, and that no CI runner takes for a command. */
export function safeLine(text: string): string {
  return defuseCommands(
    text.replace(UNPRINTABLE, (character) => (character === '\n' ? '\\n' : escapeUnicode(character))),
  );
}

/** The same for several lines, whose breaks and tabs are kept. */
export function safeLines(text: string): string {
  const lines = text.replaceAll('\r\n', '\n');
  return defuseCommands(
    lines.replace(UNPRINTABLE, (character) => ('\n\t'.includes(character) ? character : escapeUnicode(character))),
  );
}

/** Runners obey a line that starts with `::`, and `##[` or `##vso[` anywhere. */
function defuseCommands(text: string): string {
  return text.replace(/^([^\S\n]*):(?=:)/gm, '$1\\u003a').replace(/#(?=#(vso)?\[)/g, '\\u0023');
}

/** The escapes are JSON's own, so it parses to exactly `value`. */
export function renderJson(value: unknown): string {
  return `${safeLines(JSON.stringify(value, null, 2))}\n`;
}

const ZERO_WIDTH_SPACE = '&#8203;';

/** Entities work in Markdown and in HTML alike. GitHub finds mentions and links after decoding, so those are split. */
export function markdownText(text: string): string {
  return safeLine(text).replace(
    /[&<>[\]*`~|\\$!]|(?<![a-z\d])_|_(?![a-z\d])|^[-+=]|(@|#|:(?=[a-z/+_-])|(?<=www)\.|(?<=\bGH)-)/gi,
    (character, startsLink?: string) => `&#${character.charCodeAt(0)};${startsLink ? ZERO_WIDTH_SPACE : ''}`,
  );
}

/** A code block that nothing in `text` can close. */
export function fenced(text: string, language = ''): string {
  const longestRun = (text.match(/`+/g) ?? []).reduce((longest, run) => Math.max(longest, run.length), 2);
  const fence = '`'.repeat(longestRun + 1);
  return `${fence}${language}\n${text.replace(/\n$/, '')}\n${fence}\n`;
}

export function shortened(text: string, limit: number): string {
  return text.length > limit ? `${text.slice(0, limit).replace(/[\uD800-\uDBFF]$/, '')}…` : text;
}

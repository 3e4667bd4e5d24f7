import type { ErrorCode } from 'yaml';
import type { Findings } from '../findings.js';
import type { SyntaxProblem } from './composer.js';

const QUOTE = 'Put the value in quotes if it is meant as text.';

/** The parser's own messages quote the source, which may be a secret. */
const SENTENCES: Partial<Record<ErrorCode, string>> = {
  ALIAS_PROPS: 'An alias cannot have an anchor or a tag. Remove it.',
  BAD_ALIAS: `An anchor (&) or alias (*) needs a name. ${QUOTE}`,
  BAD_DIRECTIVE: 'A line that starts with % is a YAML directive, and this one is not valid. Remove it.',
  BAD_DQ_ESCAPE: 'A backslash in double quotes starts an escape. Use single quotes, or double the backslash.',
  BAD_INDENT: 'The indentation does not fit the lines above, or a bracket is left open. Line up the keys and dashes.',
  BAD_PROP_ORDER: 'An anchor or tag must follow the - or ? of its item. Move it.',
  BAD_SCALAR_START: `An unquoted value cannot start with this character. ${QUOTE}`,
  BLOCK_AS_IMPLICIT_KEY:
    'A value holds ": ", or the next line is indented too far. Put the value in quotes, or line up the keys.',
  BLOCK_IN_FLOW: 'A comma is missing, or block style is used inside brackets. Separate the items with commas.',
  KEY_OVER_1024_CHARS: 'A key is over 1,024 characters long. Look for a missing colon or quote.',
  MISSING_CHAR:
    "Check this line's indentation, and here or just above for a missing quote, bracket, colon, comma, dash or space.",
  MULTILINE_IMPLICIT_KEY: 'A key runs over several lines. Follow each key with a colon and a space, and line them up.',
  MULTIPLE_ANCHORS: `A value can have only one anchor. ${QUOTE}`,
  MULTIPLE_TAGS: `A value can have only one tag. ${QUOTE}`,
  TAB_AS_INDENT: 'YAML does not allow tabs as indentation. Use spaces.',
  TAG_RESOLVE_FAILED: `An unquoted ! starts a YAML tag, and this one is not valid. ${QUOTE}`,
};
const OTHERWISE = `Something unexpected stands here. Check the indentation, quotes and brackets. ${QUOTE}`;

/** A common cause that shows in the first line of `text`. The parser sees only the effect. */
function visibleCause(text: string): string | undefined {
  if (text.startsWith('```')) return 'This line is a Markdown code fence. Remove it.';
  if (/^(<{7}|={7}|>{7})/.test(text)) return 'This line is a git conflict marker. Finish the merge.';
  if (/^.*[{[,] *([\w"'-]+: *)?[^\s"'{[,]*\$(__\w+)?\{/.test(text))
    return 'Inside { } or [ ], a reference needs quotes, as in "${NAME}".';
  return /^.*\u00A0/.test(text) ? 'This line holds a no-break space. Retype it with plain spaces.' : undefined;
}

/** One mistake upsets the lines after it, so a long list would mostly be echoes. */
const MOST_REPORTED = 5;
/** A whole file may stand on one line, so a cause is looked for only this near. */
const NEARBY = 200;

export function reportSyntaxErrors(problems: readonly SyntaxProblem[], text: string, findings: Findings): void {
  const lines = new Set<number>();
  // A tab throws off the lines before it too, and what is said of those would mislead.
  const tabs = problems.filter(({ code }) => code === 'TAB_AS_INDENT');
  for (const { code, at } of (tabs.length > 0 ? tabs : problems).toSorted((a, b) => a.at - b.at)) {
    const { line, column } = findings.positionOf(at);
    if (lines.has(line)) continue;
    const cause =
      visibleCause(text.slice(at - Math.min(column - 1, NEARBY), at + NEARBY)) ?? SENTENCES[code] ?? OTHERWISE;
    findings.error('yaml-syntax', `This is not valid YAML. ${cause}`, at);
    if (lines.add(line).size === MOST_REPORTED) return;
  }
}

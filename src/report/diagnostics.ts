import { count, describePosition, type Diagnostic, listed } from '../model/diagnostic.js';
import { groupBy } from '../model/memo.js';
import { SOLE_WORKSPACE } from '../model/sole-workspace.js';
import { type Paint, plain } from './paint.js';
import { safeLine } from './safe-text.js';

const SEVERITY_STYLES = { error: 'red', warning: 'yellow', notice: 'cyan' } as const;
const REPEATS_SHOWN = 8;

/** The one workspace of a run without any in grafsync.yaml goes unnamed. */
export function workspacePrefix(workspace: string | undefined): string {
  return workspace === undefined || workspace === SOLE_WORKSPACE ? '' : `[${workspace}] `;
}

/** A finding, and where the same cause shows again. */
export interface CommonCause {
  first: Diagnostic;
  again: string | undefined;
}

/** Joins the findings that differ only in their place, their workspace and the source that they name. */
export function byCause(diagnostics: readonly Diagnostic[]): CommonCause[] {
  const alike = groupBy(diagnostics, (found) => {
    const { severity, code, message, uid } = found;
    const name = nameIn(found);
    const rest = uid === undefined ? message : message.replaceAll(`uid ${uid}`, '').replaceAll(`uid/${uid}`, '');
    return `${severity} ${code} ${name ? rest.replaceAll(name, '') : rest}`;
  });
  return [...alike.values()].flatMap(([first, ...rest]): CommonCause[] => {
    if (!first) return [];
    // Two places are as short as a summary of them, and an editor can jump to each.
    const [second] = rest;
    if (second && rest.length === 1 && describePosition(second) !== describePosition(first)) {
      return [first, second].map((found) => ({ first: found, again: undefined }));
    }
    const places = rest.map((found) => {
      const position = describePosition(found) === describePosition(first) ? '' : describePosition(found);
      return (workspacePrefix(found.workspace) + [nameIn(found), position].filter(Boolean).join(' at ')).trim();
    });
    return [
      { first, again: second && `The same ${count(rest.length, 'more time')}: ${listed(places, REPEATS_SHOWN)}.` },
    ];
  });
}

/** A finding about one source quotes its name first. */
function nameIn({ uid, message }: Diagnostic): string | undefined {
  return uid === undefined ? undefined : /"[^"]*"/.exec(message)?.[0];
}

/** One line for each cause, in the form that editors and compilers use. */
export function renderDiagnostics(diagnostics: readonly Diagnostic[], paint: Paint = plain): string {
  return byCause(diagnostics)
    .map(({ first: found, again }) => {
      const place = found.file === undefined ? '' : `${safeLine(describePosition(found))}: `;
      const message = safeLine(workspacePrefix(found.workspace) + found.message);
      const line = `${place}${paint(SEVERITY_STYLES[found.severity], found.severity)}: ${message} ${paint('dim', `[${found.code}]`)}\n`;
      return again ? `${line}    ${safeLine(again)}\n` : line;
    })
    .join('');
}

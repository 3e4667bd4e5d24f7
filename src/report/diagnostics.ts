import { describePosition, type Diagnostic } from '../model/diagnostic.js';
import { type Paint, plain } from './paint.js';
import { safeLine } from './safe-text.js';

const SEVERITY_STYLES = { error: 'red', warning: 'yellow', notice: 'cyan' } as const;

/** The one workspace of a run without any in grafsync.yaml goes unnamed. */
export function workspacePrefix(workspace: string | undefined): string {
  return workspace === undefined || workspace === 'default' ? '' : `[${workspace}] `;
}

/** One line each, in the form that editors and compilers use. */
export function renderDiagnostics(diagnostics: readonly Diagnostic[], paint: Paint = plain): string {
  return diagnostics
    .map((found) => {
      const place = found.file === undefined ? '' : `${safeLine(describePosition(found))}: `;
      const message = safeLine(workspacePrefix(found.workspace) + found.message);
      return `${place}${paint(SEVERITY_STYLES[found.severity], found.severity)}: ${message} ${paint('dim', `[${found.code}]`)}\n`;
    })
    .join('');
}

import type { Diagnosis, Finding, FindingStatus } from '../model/diagnosis.js';
import { SOLE_WORKSPACE } from '../model/sole-workspace.js';
import { renderDiagnostics } from './diagnostics.js';
import { type Paint, plain, type Style } from './paint.js';
import { fenced, markdownText, safeLine } from './safe-text.js';

const STYLES: Record<FindingStatus, Style> = { ok: 'green', differs: 'red', unavailable: 'yellow', 'not-tried': 'dim' };
const STATUS_WIDTH = Math.max(...Object.keys(STYLES).map(({ length }) => length));

/** A line for each finding. The diagnostics are left to `renderDiagnostics`. */
export function renderDiagnosis({ workspaces }: Diagnosis, paint: Paint = plain): string {
  return workspaces
    .map(({ name, findings }) => {
      const idWidth = Math.max(...findings.map(({ id }) => id.length));
      const lines = findings.map(
        ({ id, status, message }) =>
          `${paint(STYLES[status], status.padEnd(STATUS_WIDTH))}  ${id.padEnd(idWidth)}  ${safeLine(message)}\n`,
      );
      const heading = name === SOLE_WORKSPACE ? '' : `${paint('bold', `Workspace ${safeLine(name)}`)}\n`;
      return `${heading}${lines.join('')}\n${tally(findings)}\n`;
    })
    .join('\n');
}

/** A table for each workspace, and the diagnostics, so that the page stands alone. */
export function renderDiagnosisMarkdown({ workspaces, diagnostics }: Diagnosis): string {
  const sections = workspaces.map(({ name, findings }) => {
    const rows = findings.map(
      ({ id, status, message }) =>
        `| ${status === 'differs' ? '**differs**' : status} | \`${id}\` | ${markdownText(message)} |\n`,
    );
    const heading = name === SOLE_WORKSPACE ? '' : `### ${markdownText(name)}\n\n`;
    return `${heading}${tally(findings)}\n\n| Status | Assumption | Finding |\n|---|---|---|\n${rows.join('')}`;
  });
  const problems = diagnostics.length > 0 ? [fenced(renderDiagnostics(diagnostics))] : [];
  return ['## grafsync doctor\n', ...problems, ...sections].join('\n');
}

function tally(findings: readonly Finding[]): string {
  const of = (status: FindingStatus) => findings.filter((finding) => finding.status === status).length;
  return `${of('ok')} ok, ${of('differs')} differing, ${of('unavailable')} unavailable, ${of('not-tried')} not tried.`;
}

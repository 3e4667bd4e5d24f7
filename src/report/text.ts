import type { Action, Change, CheckResult, Report, WorkspaceReport } from '../model/report.js';
import { ACTION_SIGNS, changeLines, changeTitle, type Sign } from './change-lines.js';
import { renderDiagnostics } from './diagnostics.js';
import { type Paint, plain, type Style } from './paint.js';
import { safeLine } from './safe-text.js';
import { describeTotals } from './totals.js';

const ACTION_STYLES: Record<Action, Style> = {
  create: 'green',
  update: 'yellow',
  delete: 'red',
  adopt: 'cyan',
  refresh: 'cyan',
  orphan: 'yellow',
  unmanaged: 'dim',
};
const SIGN_STYLES: Record<Sign, Style> = { '+': 'green', '~': 'yellow', '-': 'red', '#': 'dim' };
const STATUS_STYLES = {
  passed: 'green',
  applied: 'green',
  failed: 'red',
  'not-checked': 'dim',
  'not-attempted': 'yellow',
} as const;

/** The report for a terminal or a log: changes, then warnings, then totals. Errors are left to `renderDiagnostics`. */
export function renderText(report: Report, paint: Paint = plain): string {
  const isFleet = report.workspaces.some(({ name }) => name !== 'default');
  const blocks = [
    ...report.workspaces.flatMap((workspace) => {
      const body = workspaceBlocks(workspace, report.command, paint);
      return isFleet ? [heading(workspace, report, paint), ...body] : body;
    }),
    renderDiagnostics(
      report.diagnostics.filter(({ severity }) => severity !== 'error'),
      paint,
    ),
    `${paint('bold', describeTotals(report))}\n`,
  ];
  return blocks.filter((block) => block !== '').join('\n');
}

function heading(workspace: WorkspaceReport, report: Report, paint: Paint): string {
  const { name, url } = workspace;
  const own =
    report.workspaces.length > 1 ? `\n${describeTotals({ ...report, workspaces: [workspace], diagnostics: [] })}` : '';
  return `${paint('bold', safeLine(`Workspace ${name}${url ? ` (${url})` : ''}`))}${own}\n`;
}

function workspaceBlocks(
  { changes, preflight = [], checks = [] }: WorkspaceReport,
  command: Report['command'],
  paint: Paint,
): string[] {
  const shown = command === 'drift' ? changes.filter(({ action }) => action !== 'refresh') : changes;
  const planBlocks = () => [
    ...shown.filter(({ action }) => action !== 'unmanaged').map((change) => changeBlock(change, paint)),
    shown
      .filter(({ action }) => action === 'unmanaged')
      .map((change) => changeBlock(change, paint))
      .join(''),
  ];
  return [
    checkBlock(preflight, 'preflight ', paint),
    ...(command === 'apply' ? [outcomeBlock(changes, paint)] : planBlocks()),
    checkBlock(checks, '', paint),
  ];
}

function changeBlock(change: Change, paint: Paint): string {
  const { action, blocked } = change;
  const title = `${paint(ACTION_STYLES[action], `${ACTION_SIGNS[action]} ${action}`)} ${safeLine(changeTitle(change))}`;
  const lines = changeLines(change).map(({ sign, text }) =>
    sign === '#' ? paint('dim', `# ${safeLine(text)}`) : `${paint(SIGN_STYLES[sign], sign)} ${safeLine(text)}`,
  );
  return `${[blocked ? `${title} ${paint('red', 'BLOCKED')}` : title, ...lines].join('\n    ')}\n`;
}

/** The plan was shown before, so the changes are listed again only when some failed or they ended differently. */
function outcomeBlock(changes: readonly Change[], paint: Paint): string {
  const outcomes = new Set(changes.flatMap(({ outcome }) => outcome ?? []));
  if (outcomes.size < 2 && !outcomes.has('failed')) return '';
  return changes
    .map((change) =>
      change.outcome ? statusLine(change.outcome, `${change.action} ${changeTitle(change)}`, paint) : '',
    )
    .join('');
}

function checkBlock(results: readonly CheckResult[], kind: string, paint: Paint): string {
  return results
    .map(({ status, name, check, message }) =>
      statusLine(status, `${name}, ${kind}${check}${message && `: ${message}`}`, paint),
    )
    .join('');
}

function statusLine(status: keyof typeof STATUS_STYLES, text: string, paint: Paint): string {
  return `${paint(STATUS_STYLES[status], status.replace('-', ' ').padEnd(13))} ${safeLine(text)}\n`;
}

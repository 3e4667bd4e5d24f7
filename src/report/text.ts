import type { Action, Change, CheckResult, Report, WorkspaceReport } from '../model/report.js';
import { SOLE_WORKSPACE } from '../model/sole-workspace.js';
import { type ChangeGroup, groupChanges, groupPlaces, groupTitle } from './change-groups.js';
import { ACTION_SIGNS, type ChangeLine, changeTitle, type Sign } from './change-lines.js';
import { renderDiagnostics } from './diagnostics.js';
import { type Paint, plain, type Style } from './paint.js';
import { pluginLines } from './plugin-lines.js';
import { safeLine } from './safe-text.js';
import { describeTotals, describeWorkspaceTotals, notableChecks } from './totals.js';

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
  const { command, workspaces } = report;
  const isFleet = workspaces.some(({ name }) => name !== SOLE_WORKSPACE);
  const blocks = [
    ...workspaces.flatMap((workspace) => [
      isFleet ? heading(workspace, report, paint) : '',
      checkBlock(notableChecks(workspace.preflight, command), 'preflight ', paint),
      outcomeBlock(workspace.changes, paint),
      checkBlock(notableChecks(workspace.checks, command), '', paint),
    ]),
    command === 'apply' ? '' : pluginBlock(report, paint),
    ...(command === 'apply' ? [] : planBlocks(groupChanges(report), paint)),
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
  const own = report.workspaces.length > 1 ? `\n${describeWorkspaceTotals(workspace, report)}` : '';
  return `${paint('bold', safeLine(`Workspace ${name}${url ? ` (${url})` : ''}`))}${own}\n`;
}

function pluginBlock(report: Report, paint: Paint): string {
  return pluginLines(report)
    .map(
      ({ action, text }) =>
        `${action === 'install' ? paint('green', '+ install') : paint('yellow', '~ update')} ${safeLine(text)}\n`,
    )
    .join('');
}

function planBlocks(groups: readonly ChangeGroup[], paint: Paint): string[] {
  const blocks = (isUnmanaged: boolean) =>
    groups
      .filter(({ first }) => (first.action === 'unmanaged') === isUnmanaged)
      .map((group) => groupBlock(group, paint));
  return [...blocks(false), blocks(true).join('')];
}

function groupBlock(group: ChangeGroup, paint: Paint): string {
  const {
    first: { action, blocked },
    risk,
  } = group;
  const title = `${paint(ACTION_STYLES[action], `${ACTION_SIGNS[action]} ${action}`)} ${safeLine(groupTitle(group))}`;
  const flag = risk ? ` ${paint('red', blocked ? 'BLOCKED' : `(${risk})`)}` : '';
  const lines = [
    ...group.lines,
    ...[...groupPlaces(group), ...group.links.map(({ url }) => url)].map((text): ChangeLine => ({ sign: '#', text })),
  ].map(({ sign, text }) =>
    sign === '#' ? paint('dim', `# ${safeLine(text)}`) : `${paint(SIGN_STYLES[sign], sign)} ${safeLine(text)}`,
  );
  return `${[title + flag, ...lines].join('\n    ')}\n`;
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

/** Why a check failed is said by its error, which has the line too. */
function checkBlock(results: readonly CheckResult[], kind: string, paint: Paint): string {
  return results
    .map(({ status, name, check, message }) =>
      statusLine(status, `${name}, ${kind}${check}${message && status !== 'failed' ? `: ${message}` : ''}`, paint),
    )
    .join('');
}

function statusLine(status: keyof typeof STATUS_STYLES, text: string, paint: Paint): string {
  return `${paint(STATUS_STYLES[status], status.replace('-', ' ').padEnd(13))} ${safeLine(text)}\n`;
}

import { count, describePosition, type Diagnostic } from '../model/diagnostic.js';
import type { Change, CheckResult, Report, WorkspaceReport } from '../model/report.js';
import { changeLines, changeTitle, usageLines } from './change-lines.js';
import { workspacePrefix } from './diagnostics.js';
import { fenced, markdownText, safeLine, shortened } from './safe-text.js';
import { describeTotals } from './totals.js';

/** GitHub refuses a comment over 65,536 characters. The rest is room for a caller's own lines. */
const MAX_BYTES = 60_000;
const MAX_DIFF_LINES = 100;
const MAX_LINE_LENGTH = 300;
const MAX_USES = 10;

interface Section {
  title: string;
  /** What one item is called where some are left out. */
  noun: string;
  items: string[];
}

type Located<Item> = Item & { workspace: string };

/** For a pull request: totals first, then what a reviewer must not miss, then a folded diff per source. */
export function renderMarkdown(report: Report): string {
  const { command, workspaces, diagnostics } = report;
  const located = <Item>(pick: (workspace: WorkspaceReport) => Item[]) =>
    workspaces.flatMap((workspace) =>
      pick(workspace).map((item): Located<Item> => ({ ...item, workspace: workspace.name })),
    );
  const changes = located((workspace) => workspace.changes).filter(
    ({ action }) => command !== 'drift' || action !== 'refresh',
  );
  const findings = (severity: string) => diagnostics.filter((found) => found.severity === severity).map(findingItem);
  const withAction = (...actions: string[]) => changes.filter(({ action }) => actions.includes(action));

  return fit(`## grafsync ${command}\n\n**${describeTotals(report)}**\n`, [
    { title: 'Errors', noun: 'error', items: findings('error') },
    { title: 'Deletes', noun: 'delete', items: withAction('delete').map(deleteItem) },
    { title: 'Warnings', noun: 'warning', items: findings('warning') },
    {
      title: 'Workspaces',
      noun: 'workspace',
      items: workspaces.length > 1 ? workspaces.map((one) => workspaceItem(one, report)) : [],
    },
    { title: 'Changes', noun: 'change', items: withAction('create', 'update', 'adopt', 'refresh').map(diffItem) },
    { title: 'Orphans', noun: 'orphan', items: withAction('orphan').map((change) => `- ${label(change)}\n`) },
    { title: 'Preflight', noun: 'preflight result', items: located(({ preflight = [] }) => preflight).map(checkItem) },
    { title: 'Checks', noun: 'check', items: located(({ checks = [] }) => checks).map(checkItem) },
    { title: 'Notices', noun: 'notice', items: findings('notice') },
    {
      title: 'Unmanaged',
      noun: 'unmanaged source',
      items: withAction('unmanaged').map((change) => `- ${label(change)}\n`),
    },
  ]);
}

/** Fills the sections in order. Each may take half of the room that is left, unless the later ones need less. */
function fit(head: string, all: readonly Section[]): string {
  const sections = all.filter(({ items }) => items.length > 0);
  const sizes = sections.map(({ items }) => items.reduce((sum, item) => sum + Buffer.byteLength(item), 0));
  const omitted: string[] = [];
  let text = head;
  for (const [index, { title, noun, items }] of sections.entries()) {
    const left = MAX_BYTES - Buffer.byteLength(text);
    let room =
      left -
      Math.min(
        left / 2,
        sizes.slice(index + 1).reduce((sum, size) => sum + size, 0),
      );
    const shown = items.filter((item) => (room -= Buffer.byteLength(item)) >= 0);
    if (shown.length > 0) text += `\n### ${title}\n\n${shown.join('')}`;
    if (shown.length < items.length) omitted.push(count(items.length - shown.length, noun));
  }
  return omitted.length === 0
    ? text
    : `${text}\n**Left out to fit: ${omitted.join(', ')}.** The text and JSON formats have them all.\n`;
}

const inline = (text: string) => markdownText(shortened(text, 2 * MAX_LINE_LENGTH));

function label(change: Located<Change>): string {
  const states = [change.blocked && 'blocked', change.outcome?.replace('-', ' ')].filter(
    (state) => typeof state === 'string',
  );
  return (
    inline(workspacePrefix(change.workspace) + changeTitle(change)) +
    states.map((state) => `, <b>${state}</b>`).join('')
  );
}

function findingItem(found: Diagnostic): string {
  const place = found.file === undefined ? '' : `<code>${inline(describePosition(found))}</code> `;
  return `- <code>${found.code}</code> ${place}${inline(workspacePrefix(found.workspace) + found.message)}\n`;
}

function deleteItem(change: Located<Change>): string {
  const uses = change.usage ? usageLines(change.usage) : [];
  const shown = uses.length > MAX_USES ? [...uses.slice(0, MAX_USES), `and ${uses.length - MAX_USES} more`] : uses;
  return `- **delete** ${label(change)}\n${shown.map((use) => `  - ${inline(use)}\n`).join('')}`;
}

function workspaceItem(workspace: WorkspaceReport, report: Report): string {
  return `- <b>${inline(workspace.name)}</b>: ${describeTotals({ ...report, workspaces: [workspace], diagnostics: [] })}\n`;
}

function checkItem({ status, workspace, name, check, message }: Located<CheckResult>): string {
  return `- **${status.replace('-', ' ')}** ${inline(`${workspacePrefix(workspace)}${name}, ${check}: ${message}`)}\n`;
}

function diffItem(change: Located<Change>): string {
  // GitHub colours `!` in a diff, and not `~`.
  const lines = changeLines(change).map(
    ({ sign, text }) => `${sign === '~' ? '!' : sign} ${safeLine(shortened(text, MAX_LINE_LENGTH))}`,
  );
  const shown =
    lines.length > MAX_DIFF_LINES
      ? [...lines.slice(0, MAX_DIFF_LINES), `# ${count(lines.length - MAX_DIFF_LINES, 'more line')} left out`]
      : lines;
  const diff = fenced(shown.join('\n') || '# no further settings', 'diff');
  return `<details><summary><b>${change.action}</b> ${label(change)}</summary>\n\n${diff}\n</details>\n`;
}

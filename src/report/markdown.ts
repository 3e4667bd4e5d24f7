import { count, describePosition } from '../model/diagnostic.js';
import type { Action, CheckResult, Report, WorkspaceReport } from '../model/report.js';
import { type ChangeGroup, groupChanges, groupPlaces, groupTitle } from './change-groups.js';
import type { ChangeLine } from './change-lines.js';
import { byCause, type CommonCause, workspacePrefix } from './diagnostics.js';
import { pluginLines } from './plugin-lines.js';
import { fenced, markdownText, safeLine, shortened } from './safe-text.js';
import { describeTotals, describeWorkspaceTotals, notableChecks } from './totals.js';
import { usageLines } from './usage-lines.js';

/** GitHub refuses a comment over 65,536 characters. The rest is room for a caller's own lines. */
const MAX_BYTES = 60_000;
const MAX_DIFF_LINES = 100;
const MAX_LINE_LENGTH = 300;
const MAX_USES = 10;
const MAX_PLACES_LENGTH = 3000;

interface Section {
  title: string;
  /** What one item is called where some are left out. */
  noun: string;
  items: string[];
}

/** For a pull request: totals first, then what a reviewer must not miss, then each other diff once, folded. */
export function renderMarkdown(report: Report, { maxBytes = MAX_BYTES } = {}): string {
  const { command, workspaces, diagnostics } = report;
  const checks = (key: 'preflight' | 'checks') =>
    workspaces.flatMap((workspace) =>
      notableChecks(workspace[key], command).map((result) => checkItem(result, workspace.name)),
    );
  const findings = (severity: string) =>
    byCause(diagnostics.filter((found) => found.severity === severity)).map(findingItem);
  const groups = groupChanges(report);
  const withAction = (...actions: Action[]) => groups.filter(({ first }) => actions.includes(first.action));
  const diffs = withAction('create', 'update', 'adopt', 'refresh');

  const sections = [
    { title: 'Errors', noun: 'error', items: findings('error') },
    { title: 'Deletes', noun: 'delete', items: withAction('delete').map(deleteItem) },
    { title: 'Look closely', noun: 'risky change', items: diffs.filter(({ risk }) => risk).map(openItem) },
    {
      title: 'Plugins',
      noun: 'plugin',
      items: pluginLines(report).map(({ action, text }) => `- **${action}** ${inline(text)}\n`),
    },
    { title: 'Warnings', noun: 'warning', items: findings('warning') },
    {
      title: 'Workspaces',
      noun: 'workspace',
      items: workspaces.length > 1 ? workspaces.map((one) => workspaceItem(one, report)) : [],
    },
    {
      title: 'Changes',
      noun: 'change',
      items: diffs.filter(({ risk }) => !risk).map(command === 'drift' ? openItem : foldedItem),
    },
    { title: 'Orphans', noun: 'orphan', items: withAction('orphan').map((group) => `- ${label(group)}\n`) },
    { title: 'Preflight', noun: 'preflight result', items: checks('preflight') },
    { title: 'Checks', noun: 'check', items: checks('checks') },
    { title: 'Notices', noun: 'notice', items: findings('notice') },
    {
      title: 'Unmanaged',
      noun: 'unmanaged source',
      items: withAction('unmanaged').map((group) => `- ${label(group)}\n`),
    },
  ];
  return fit(`## grafsync ${command}\n\n**${describeTotals(report)}**\n`, sections, maxBytes);
}

/** Fills the sections in order. Each may take half of the room that is left, unless the later ones need less. */
function fit(head: string, all: readonly Section[], maxBytes: number): string {
  const sections = all.filter(({ items }) => items.length > 0);
  const sizes = sections.map(({ items }) => items.reduce((sum, item) => sum + Buffer.byteLength(item), 0));
  const omitted: string[] = [];
  let text = head;
  for (const [index, { title, noun, items }] of sections.entries()) {
    const left = maxBytes - Buffer.byteLength(text);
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

function label(group: ChangeGroup): string {
  const states = [group.risk, group.first.outcome?.replace('-', ' ')].filter((state) => state !== undefined);
  return inline(groupTitle(group)) + states.map((state) => `, <b>${state}</b>`).join('');
}

function findingItem({ first: found, again }: CommonCause): string {
  const place = found.file === undefined ? '' : `<code>${inline(describePosition(found))}</code> `;
  const message = inline(workspacePrefix(found.workspace) + found.message);
  return `- <code>${found.code}</code> ${place}${message}\n${again ? `  - ${inline(again)}\n` : ''}`;
}

function deleteItem(group: ChangeGroup): string {
  const { usage } = group.first;
  const uses = usage ? usageLines(usage) : [];
  const shown = uses.length > MAX_USES ? [...uses.slice(0, MAX_USES), `and ${uses.length - MAX_USES} more`] : uses;
  return `- **delete** ${label(group)}\n${[...shown, ...groupPlaces(group)].map((line) => `  - ${inline(line)}\n`).join('')}`;
}

function workspaceItem(workspace: WorkspaceReport, report: Report): string {
  return `- <b>${inline(workspace.name)}</b>: ${describeWorkspaceTotals(workspace, report)}\n`;
}

function checkItem({ status, name, check, message }: CheckResult, workspace: string): string {
  return `- **${status.replace('-', ' ')}** ${inline(`${workspacePrefix(workspace)}${name}, ${check}: ${message}`)}\n`;
}

function openItem(group: ChangeGroup): string {
  return `<b>${group.first.action}</b> ${label(group)}\n\n${diffOf(group)}\n`;
}

function foldedItem(group: ChangeGroup): string {
  return `<details><summary><b>${group.first.action}</b> ${label(group)}</summary>\n\n${diffOf(group)}\n</details>\n`;
}

/** A remark may be a command, which is of no use in part. */
function fitted({ sign, text, brief = text }: ChangeLine): string {
  if (sign === '#') return text.length > MAX_PLACES_LENGTH ? 'a line is too long to show here' : text;
  return text.length > MAX_LINE_LENGTH ? shortened(brief, MAX_LINE_LENGTH) : text;
}

function diffOf(group: ChangeGroup): string {
  // GitHub colours `!` in a diff, and not `~`.
  const lines = group.lines.map((line) => `${line.sign === '~' ? '!' : line.sign} ${safeLine(fitted(line))}`);
  const shown =
    lines.length > MAX_DIFF_LINES
      ? [...lines.slice(0, MAX_DIFF_LINES), `# ${count(lines.length - MAX_DIFF_LINES, 'more line')} left out`]
      : lines;
  const links = group.links.map(
    ({ label: text, url }) =>
      `<a href="${url.replace(/["'<>&\s]/g, (sign) => `&#${sign.charCodeAt(0)};`)}">${inline(text)}</a>`,
  );
  const places = groupPlaces(group).map((place) => `\n${markdownText(shortened(place, MAX_PLACES_LENGTH))}\n`);
  return (
    fenced(shown.join('\n') || '# no further settings', 'diff') +
    places.join('') +
    (links.length > 0 ? `\nIn Grafana: ${links.join(', ')}\n` : '')
  );
}

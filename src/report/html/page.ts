// preact escapes every text and attribute. The stylesheet, a constant, is all that goes in unescaped.
import { createHash } from 'node:crypto';
import { type ComponentChild, h } from 'preact';
import { renderToString } from 'preact-render-to-string';
import { isDrift, type Report } from '../../model/report.js';
import { type ChangeGroup, groupChanges } from '../change-groups.js';
import { safeLine } from '../safe-text.js';
import { diffs, OPEN_LINES } from './diffs.js';
import { checksNotRun, findings, pluginChanges } from './findings.js';
import { grid } from './grid.js';
import type { HtmlOptions } from './options.js';
import { banners, headline, inPageOrder, isCaveat, tiles, verdict } from './overview.js';
import { folded, section } from './parts.js';
import { changeState, needsAttention } from './states.js';
import { STYLE } from './style.js';

/** Allows the page its own stylesheet and nothing else. The page carries it, and a server can send it as a header too. */
export const HTML_CONTENT_SECURITY_POLICY: string = [
  "default-src 'none'",
  `style-src 'sha256-${createHash('sha256').update(STYLE).digest('base64')}'`,
  "base-uri 'none'",
  "form-action 'none'",
].join('; ');

/** The report as one self-contained page, without scripts. */
export function renderHtml(report: Report, options: HtmlOptions = {}): string {
  const { refreshSeconds = 0 } = options;
  // A browser drops the fraction, and would reload without end at 0.
  const refresh = Number.isFinite(refreshSeconds) && refreshSeconds > 0 ? Math.ceil(refreshSeconds) : undefined;
  const page = h(
    'html',
    { lang: 'en' },
    h(
      'head',
      null,
      h('meta', { charset: 'utf-8' }),
      h('meta', { 'http-equiv': 'Content-Security-Policy', content: HTML_CONTENT_SECURITY_POLICY }),
      h('meta', { name: 'viewport', content: 'width=device-width, initial-scale=1' }),
      h('meta', { 'http-equiv': 'x-dns-prefetch-control', content: 'off' }),
      refresh && h('meta', { 'http-equiv': 'refresh', content: String(refresh) }),
      h('title', null, `${headline(report)} · grafsync ${report.command}`),
      h('style', { dangerouslySetInnerHTML: { __html: STYLE } }),
    ),
    h('body', null, verdict(report, { ...options, refreshSeconds: refresh }), main(report, options)),
  );
  // Markup is not the only way to mislead: this shows the characters that reorder text, and defuses CI commands.
  return `<!doctype html>\n${safeLine(renderToString(page))}\n`;
}

function main(report: Report, options: HtmlOptions): ComponentChild {
  const { command } = report;
  const workspaces = inPageOrder(report);
  const diagnostics = report.diagnostics.filter((found) => !isCaveat(found));
  const groups = groupChanges(report);
  const isUrgent = urgentIn(report);
  const calm = groups.filter((group) => !isUrgent(group));
  const [unmanaged, others] = [calm.filter(isUnmanaged), calm.filter((group) => !isUnmanaged(group))];

  const urgent = [
    findings(diagnostics, 'error'),
    pluginChanges(report),
    diffs(groups.filter(isUrgent), command, OPEN_LINES),
    findings(diagnostics, 'warning'),
  ].filter(Boolean);
  const forTheRecord = [
    diffs(others, command),
    checksNotRun(report),
    findings(diagnostics, 'notice'),
    unmanaged.length > 0 && h('div', { class: 'card' }, folded('Unmanaged data sources', diffs(unmanaged, command))),
  ].filter(Boolean);
  return h(
    'main',
    null,
    banners(report, options),
    tiles(report, workspaces, options),
    h(
      'div',
      { class: 'columns' },
      urgent.length > 0 && section('Needs attention', 'attention', urgent),
      h(
        'div',
        null,
        grid(report, workspaces, groups),
        forTheRecord.length > 0 && section('For the record', 'record', forTheRecord),
      ),
    ),
  );
}

function isUnmanaged({ first }: ChangeGroup): boolean {
  return first.action === 'unmanaged';
}

/** Unmanaged sources are urgent where nothing else explains the drift, as under `--fail-on-unmanaged`. */
function urgentIn({ command, workspaces }: Report): (group: ChangeGroup) => boolean {
  const unexplained = new Set(
    workspaces
      .filter(
        ({ drift, status, changes, plugins }) =>
          drift && status === 'ok' && !plugins && !changes.some(({ action }) => isDrift(action)),
      )
      .map(({ name }) => name),
  );
  return (group) =>
    isUnmanaged(group)
      ? group.members.some(({ workspace }) => unexplained.has(workspace))
      : needsAttention(changeState(group.first, command));
}

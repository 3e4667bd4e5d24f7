// What can be read from across a room: the verdict, the banners and a tile for each workspace.
import { type ComponentChild, h } from 'preact';
import { type Diagnostic, listed } from '../../model/diagnostic.js';
import type { Report, WorkspaceReport } from '../../model/report.js';
import { SOLE_WORKSPACE } from '../../model/sole-workspace.js';
import { describeTotals, describeWorkspaceTotals, wasPlanned } from '../totals.js';
import type { HtmlOptions } from './options.js';
import { badge, outwardLink, sign } from './parts.js';
import { needsAttention, reportState, type State, urgency, workspaceState } from './states.js';

/** A larger fleet puts its troubled workspaces first, and says no more of the others than their state. */
const MOST_IN_SMALL_FLEET = 8;
const NAMES_SHOWN = 8;

export function inPageOrder({ workspaces, command }: Report): WorkspaceReport[] {
  const rank = (workspace: WorkspaceReport) => urgency(workspaceState(workspace, command));
  return workspaces.length > MOST_IN_SMALL_FLEET ? workspaces.toSorted((a, b) => rank(b) - rank(a)) : workspaces;
}

export function headline(report: Report): string {
  return reportState(report).word.replace(/^./, (letter) => letter.toUpperCase());
}

export function verdict(report: Report, { readAt, commit, refreshSeconds }: HtmlOptions): ComponentChild {
  const state = reportState(report);
  const time = readAt?.toISOString();
  const [only] = report.workspaces.length === 1 ? report.workspaces : [];
  const facts: [string, ComponentChild][] = [
    [
      'Grafana',
      only?.url &&
        outwardLink(only.name === SOLE_WORKSPACE ? only.url.replace(/^\w+:\/\/(.*@)?/, '') : only.name, only.url),
    ],
    ['Read', time && h('time', { dateTime: time }, `${time.slice(0, 19).replace('T', ' ')} UTC`)],
    ['Commit', commit && h('code', null, commit.slice(0, 12))],
    ['Reloads', refreshSeconds && `every ${refreshSeconds} s`],
  ];
  return h(
    'header',
    { class: state.tone },
    sign(state),
    h(
      'div',
      { class: 'verdict' },
      h('h1', null, h('small', null, `grafsync ${report.command} `), headline(report)),
      h('p', null, describeTotals(report).replace(`${headline(report)}: `, '')),
    ),
    h(
      'dl',
      null,
      facts.map(([term, value]) => (value ? h('div', null, h('dt', null, term), h('dd', null, value)) : undefined)),
    ),
  );
}

/** It limits what "in sync" means, so it stands beside the verdict and not among the notices. */
export function isCaveat({ code }: Diagnostic): boolean {
  return code === 'secrets-skipped';
}

export function banners({ diagnostics }: Report, { paused = [], banners: given = [] }: HtmlOptions): ComponentChild {
  const banner = (state: State, text: string) =>
    h('p', { class: `banner ${state.tone}` }, badge(state), h('span', null, text));
  return [
    given.map((text) => banner({ tone: 'warn', sign: '!', word: 'note' }, text)),
    paused.length > 0 &&
      banner(
        { tone: 'info', sign: '‖', word: 'paused' },
        `Drift is reported and not repaired in ${listed(paused, NAMES_SHOWN)}.`,
      ),
    diagnostics
      .filter(isCaveat)
      .map(({ message }) => banner({ tone: 'quiet', sign: 'i', word: 'secrets skipped' }, message)),
  ];
}

export function tiles(
  report: Report,
  workspaces: readonly WorkspaceReport[],
  { paused = [] }: HtmlOptions,
): ComponentChild {
  if (workspaces.length < 2) return undefined;
  const isLarge = workspaces.length > MOST_IN_SMALL_FLEET;
  const tile = (workspace: WorkspaceReport) => {
    const state = workspaceState(workspace, report.command);
    const totals = describeWorkspaceTotals(workspace, report);
    return h(
      'li',
      { class: `card${needsAttention(state) ? ` ${state.tone}` : ''}` },
      h('strong', null, outwardLink(workspace.name, workspace.url)),
      badge({ ...state, word: state.word + (paused.includes(workspace.name) ? ', paused' : '') }),
      // The badge has said what the sentence opens with.
      !isLarge && h('small', null, wasPlanned(workspace) ? totals.replace(/^[\w ]+: /, '') : totals),
    );
  };
  return h('ul', { class: `tiles${isLarge ? ' many' : ''}`, 'aria-label': 'Workspaces' }, workspaces.map(tile));
}

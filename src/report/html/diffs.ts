import { type ComponentChild, h } from 'preact';
import type { Report } from '../../model/report.js';
import { type ChangeGroup, groupPlaces, groupTitle } from '../change-groups.js';
import type { ChangeLine, Sign } from '../change-lines.js';
import { anchorOf, badge, outwardLink } from './parts.js';
import { actionState } from './states.js';

/** Nobody clicks on a wall screen, so the first diffs are open, as many as fit in about this many lines. */
export const OPEN_LINES = 20;
const LINES_AROUND_A_DIFF = 3;
const LINE_CLASSES: Record<Sign, string> = { '+': 'good', '-': 'bad', '~': 'warn', '#': 'remark' };

export function diffs(groups: readonly ChangeGroup[], command: Report['command'], openLines = 0): ComponentChild {
  if (groups.length === 0) return undefined;
  let room = openLines;
  const fits = ({ lines }: ChangeGroup) => (room -= lines.length + LINES_AROUND_A_DIFF) >= 0;
  return h(
    'div',
    { class: 'card' },
    groups.map((group) => diff(group, command, fits(group))),
  );
}

function diff(group: ChangeGroup, command: Report['command'], open: boolean): ComponentChild {
  const { first, lines, links, risk } = group;
  const flags = [risk, first.outcome?.replace('-', ' ')].filter((flag) => flag !== undefined);
  const tone = first.outcome === 'applied' ? 'quiet' : 'bad';
  return h(
    'details',
    { class: 'diff', open },
    h(
      'summary',
      { class: 'item' },
      badge(actionState(first, command)),
      h(
        'span',
        null,
        groupTitle(group),
        flags.map((flag) => [' ', h('strong', { class: `flag ${tone}` }, flag)]),
      ),
    ),
    // A browser opens a fold when a link leads to something inside it.
    h(
      'div',
      { id: anchorOf(group) },
      lines.length > 0 ? h('div', { class: 'lines' }, lines.map(line)) : h('p', null, 'No further settings.'),
      groupPlaces(group).map((place) => h('p', null, place)),
      links.length > 0 &&
        h(
          'p',
          null,
          'In Grafana: ',
          links.map(({ label, url }, index) => [index > 0 && ', ', outwardLink(label, url)]),
        ),
    ),
  );
}

function line({ sign, text }: ChangeLine): ComponentChild {
  return h('code', { class: LINE_CLASSES[sign] }, `${sign} ${text}`);
}

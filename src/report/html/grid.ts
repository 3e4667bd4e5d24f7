import { type ComponentChild, h } from 'preact';
import { count, listed } from '../../model/diagnostic.js';
import { groupBy } from '../../model/memo.js';
import type { Report, WorkspaceReport } from '../../model/report.js';
import { SOLE_WORKSPACE } from '../../model/sole-workspace.js';
import type { ChangeGroup } from '../change-groups.js';
import { wasPlanned } from '../totals.js';
import { badge, folded, section, sign } from './parts.js';
import { type Mark, type Row, rowsOf } from './rows.js';
import { needsAttention } from './states.js';

/** Rows that need no attention fill the grid up to this length, and the rest of them are folded. */
const ROWS_SHOWN = 16;
/** With more columns, a cell has room for its sign alone. */
const MOST_WORDED_COLUMNS = 4;
const NAMES_SHOWN = 6;

export function grid(
  report: Report,
  workspaces: readonly WorkspaceReport[],
  groups: readonly ChangeGroup[],
): ComponentChild {
  const columns = workspaces.filter(wasPlanned);
  const rows = rowsOf(columns, groups, report.command);
  if (rows.length === 0) return undefined;
  const shown = Math.max(ROWS_SHOWN, rows.filter(({ worst }) => needsAttention(worst)).length);
  const rest = rows.slice(shown);
  const unread = workspaces.filter((workspace) => !wasPlanned(workspace)).map(({ name }) => name);
  const listsAll = columns.every(({ inSync, summary }) => inSync !== undefined || summary.unchanged === 0);
  return section(
    'Data sources',
    'sources',
    h(
      'div',
      { class: `card grid${columns.length > MOST_WORDED_COLUMNS ? ' signs' : ''}` },
      legend(rows, columns.length),
      table('Data sources by workspace', columns, rows.slice(0, shown)),
      rest.length > 0 &&
        folded(
          `${count(rest.length, 'more data source')}, with nothing to attend to`,
          table('The other data sources', columns, rest),
        ),
    ),
    unread.length > 0 && h('p', { class: 'note' }, `Not read, and so not in the grid: ${listed(unread, NAMES_SHOWN)}.`),
    !listsAll && h('p', { class: 'note' }, 'This report does not list the data sources that are in sync.'),
  );
}

function legend(rows: readonly Row[], width: number): ComponentChild {
  const states = rows.flatMap(({ cells }) => cells.flatMap(({ marks }) => marks.map(({ state }) => state)));
  const entries = [...groupBy(states, (state) => state.sign).values()].map((alike) => {
    const words = [...new Set(alike.map(({ word }) => word))];
    const word = words.every((one) => one.startsWith('changed')) ? 'changed' : words.join(' or ');
    return alike[0] && badge({ ...alike[0], word });
  });
  // Many browsers hide their scroll bars, and the edge of the grid would pass for its end.
  const hint = width > MOST_WORDED_COLUMNS && h('small', null, `${width} workspaces →`);
  return h('p', { class: 'legend', 'aria-hidden': true }, entries, hint);
}

function table(label: string, columns: readonly WorkspaceReport[], rows: readonly Row[]): ComponentChild {
  const heads = columns.map(({ name }) =>
    h('th', { scope: 'col' }, h('span', null, name === SOLE_WORKSPACE ? 'State' : name)),
  );
  return h(
    'div',
    { class: 'scroll', role: 'region', 'aria-label': label, tabIndex: 0 },
    h(
      'table',
      null,
      h('thead', null, h('tr', null, h('th', { scope: 'col' }, 'Data source'), heads)),
      h(
        'tbody',
        null,
        rows.map((row) => tableRow(row, columns.length)),
      ),
    ),
  );
}

function tableRow({ type, cells }: Row, width: number): ComponentChild {
  const all = (key: 'name' | 'uid') => listed([...new Set(cells.map((cell) => cell[key]))], 1);
  // One cell spans a run of workspaces that lack the source, so that the page grows with the sources alone.
  const gap = (from: number, to: number) => to > from && h('td', { colSpan: to - from });
  const after = (index: number) => (cells[index]?.column ?? -1) + 1;
  return h(
    'tr',
    null,
    h('th', { scope: 'row', title: `uid ${all('uid')}` }, h('div', null, all('name'), ' ', h('small', null, type))),
    cells.map(({ column, marks }, index) => [gap(after(index - 1), column), h('td', null, marks.map(mark))]),
    gap(after(cells.length - 1), width),
  );
}

function mark({ state, anchor }: Mark): ComponentChild {
  const content = [sign(state), h('b', null, state.word)];
  return anchor
    ? h('a', { class: state.tone, href: `#${anchor}`, title: state.word }, content)
    : h('span', { class: state.tone }, content);
}

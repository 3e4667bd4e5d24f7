// The grid's content: a row for each data source, with a cell for each workspace that has it.
import { groupBy } from '../../model/memo.js';
import type { Report, SourceName, WorkspaceReport } from '../../model/report.js';
import { MASK } from '../../model/secret.js';
import type { ChangeGroup } from '../change-groups.js';
import { anchorOf, changeKey } from './parts.js';
import { changeState, CHECK_FAILED, IN_SYNC, type State, urgency } from './states.js';

export interface Mark {
  state: State;
  /** The id of what explains it. */
  anchor?: string | undefined;
}

interface Cell extends SourceName {
  column: number;
  marks: Mark[];
}

export interface Row extends SourceName {
  /** In the order of their columns. */
  cells: Cell[];
  worst: State;
}

/** The most urgent first, then by name. */
export function rowsOf(
  columns: readonly WorkspaceReport[],
  groups: readonly ChangeGroup[],
  command: Report['command'],
): Row[] {
  const anchors = new Map(
    groups.flatMap((group) => {
      const anchor = anchorOf(group);
      return group.members.map((member) => [changeKey(member.workspace, member), anchor] as const);
    }),
  );
  const cells = columns.flatMap(({ name: workspace, changes, inSync = [], checks = [], preflight = [] }, column) => {
    const failed = new Set(
      [...checks, ...preflight].filter(({ status }) => status === 'failed').map(({ uid, name }) => `${uid} ${name}`),
    );
    const cell = ({ uid, name, type }: SourceName, marks: Mark[]): Cell => {
      const all = failed.has(`${uid} ${name}`) ? [{ state: CHECK_FAILED, anchor: 'errors' }, ...marks] : marks;
      return { uid, name, type, column, marks: all.length > 0 ? all : [{ state: IN_SYNC }] };
    };
    return [
      ...inSync.map((source) => cell(source, [])),
      ...changes.map((change) => {
        const anchor = anchors.get(changeKey(workspace, change));
        return cell(change, [{ state: changeState(change, command), anchor }]);
      }),
    ];
  });
  const byName = new Intl.Collator('en', { numeric: true });
  return joined(cells).sort((a, b) => urgency(b.worst) - urgency(a.worst) || byName.compare(a.name, b.name));
}

/** By uid, and else by name and type: a source that was made by hand has another uid in each workspace. */
function joined(cells: readonly Cell[]): Row[] {
  const rows: Row[] = [];
  const [byUid, byName] = [new Map<string, Row>(), new Map<string, Row>()];
  for (const [column, own] of groupBy(cells, (cell) => cell.column)) {
    const isKnown = (cell: Cell) => Number(byUid.has(cell.uid));
    for (const cell of own.toSorted((a, b) => isKnown(b) - isKnown(a))) {
      const { uid, name, type, marks } = cell;
      const known = [byUid.get(uid), byName.get(`${type} ${name}`)].find(
        (row) => row && row.cells.at(-1)?.column !== column,
      );
      const row = known ?? { uid, name, type, cells: [], worst: marks[0]?.state ?? IN_SYNC };
      if (!known) rows.push(row);
      row.cells.push(cell);
      for (const { state } of marks) if (urgency(state) > urgency(row.worst)) row.worst = state;
      if (!uid.includes(MASK)) byUid.set(uid, row);
      byName.set(`${type} ${name}`, row);
    }
  }
  return rows;
}

// Drift is told as what happened, where a plan says what would be done about it.
import { describePath, fromPointer, type Json, valueAt } from '../model/json.js';
import { groupBy } from '../model/memo.js';
import type { Change, Moved, Report } from '../model/report.js';
import { MASK } from '../model/secret.js';
import {
  type ChangeLine,
  changeLines,
  fieldOperations,
  fromFirstDifference,
  leaves,
  type PlacedChange,
  showValue,
} from './change-lines.js';
import { workspacePrefix } from './diagnostics.js';
import { commandsFor } from './drift-commands.js';

const MOST_NAMED = 5;

export const MOVERS: Record<Moved, string | undefined> = {
  grafana: 'changed in Grafana',
  git: 'changed in git',
  both: 'changed in both',
  unknown: undefined,
};

export function storyLines(change: Change): ChangeLine[] {
  if (change.action === 'create') return [{ sign: '~', text: 'missing in Grafana: deleted there, or never applied' }];
  const happenings = fieldOperations(change).flatMap((operation) => {
    const path = fromPointer(operation.path);
    const live = operation.op === 'add' ? undefined : (valueAt(change.before, ...path) ?? null);
    const declared = operation.op === 'remove' ? undefined : operation.value;
    if (live !== undefined && declared !== undefined) return [tell(change.moved, describePath(path), live, declared)];
    return leaves(live ?? declared ?? null, path).map((leaf) =>
      tell(
        change.moved,
        describePath(leaf.path),
        live === undefined ? undefined : leaf.value,
        declared === undefined ? undefined : leaf.value,
      ),
    );
  });
  return changeLines(change, happenings);
}

function tell(moved: Moved | undefined, field: string, live: Json | undefined, declared: Json | undefined): ChangeLine {
  const brief = sentence(moved, field, ...fromFirstDifference(live, declared));
  return { sign: '~', text: sentence(moved, field, live, declared), brief };
}

function sentence(moved: Moved | undefined, field: string, live: Json | undefined, declared: Json | undefined): string {
  const shown = (value: Json | undefined) => (value === undefined ? 'not set' : showValue(value));
  if (moved !== 'grafana' && moved !== 'git')
    return `differs: ${field} is ${shown(live)} in Grafana and ${shown(declared)} in git`;
  const [side, was, is] = moved === 'git' ? ['git', live, declared] : ['Grafana', declared, live];
  if (was === undefined) return `added in ${side}: ${field} ${shown(is)}`;
  return is === undefined
    ? `removed in ${side}: ${field}, which was ${shown(was)}`
    : `changed in ${side}: ${field} ${shown(was)} → ${shown(is)}`;
}

/** Since which apply, and the commands that settle it either way. `members` share one story. */
export function storyEnding(members: readonly PlacedChange[], rerun: Report['rerun']): ChangeLine[] {
  const applies = members.flatMap(({ lastApply }) =>
    lastApply
      ? `${lastApply.at.slice(0, 16).replace('T', ' ')} UTC${lastApply.commit ? `, commit ${lastApply.commit.slice(0, 12)}` : ''}`
      : [],
  );
  const since = applies.length > 0 ? [`since the apply of ${applies.sort()[0]}`] : [];
  const commands = [...groupBy(members, ({ workspace }) => workspace).values()]
    .slice(0, MOST_NAMED)
    .flatMap((changes) => commandsFor(changes, rerun));
  return [...since, ...commands].map((text) => ({ sign: '#', text }));
}

/** Where each source can be seen in Grafana. */
export function storyLinks(members: readonly PlacedChange[]): { label: string; url: string }[] {
  return members.slice(0, MOST_NAMED).flatMap(({ action, moved, uid, name, workspace, workspaceUrl, orgId }) => {
    if (!moved || action === 'create' || !workspaceUrl || uid.includes(MASK)) return [];
    const url = `${workspaceUrl}/connections/datasources/edit/${encodeURIComponent(Buffer.from(uid).toString())}${orgId ? `?orgId=${orgId}` : ''}`;
    return { label: workspacePrefix(workspace) + name, url };
  });
}

// A reviewer reads each different diff once, and the risky ones first.
import { count, listed } from '../model/diagnostic.js';
import { groupBy } from '../model/memo.js';
import { ACTIONS, type Change, type Report } from '../model/report.js';
import { MASK } from '../model/secret.js';
import { SOLE_WORKSPACE } from '../model/sole-workspace.js';
import {
  changedFields,
  type ChangeLine,
  changeLines,
  changeTitle,
  type PlacedChange,
  unchangedRemark,
} from './change-lines.js';
import { MOVERS, storyEnding, storyLines, storyLinks } from './drift-story.js';

const FIELDS_SHOWN = 4;
const WORKSPACES_SHOWN = 6;
/** A diff stands out when the usual one is at least this many times as common as all others together. */
const USUAL_FACTOR = 4;

/** Changes with one diff. */
export interface ChangeGroup {
  first: PlacedChange;
  members: PlacedChange[];
  lines: ChangeLine[];
  /** Why a reviewer must not miss it. */
  risk: string | undefined;
  /** In a drift report: the side that moved, and the sources' pages in Grafana. */
  mover?: string | undefined;
  links: { label: string; url: string }[];
}

export function groupChanges({ command, workspaces, rerun }: Report): ChangeGroup[] {
  const isDrift = command === 'drift';
  const changes = workspaces
    .flatMap(({ name, url, orgId, changes: own }) =>
      own.map((change) => ({ ...change, workspace: name, workspaceUrl: url, orgId })),
    )
    .filter(({ action }) => !isDrift || action !== 'refresh')
    .map((change) => ({ change, lines: isDrift ? storyLines(change) : changeLines(change) }));
  const alike = groupBy(changes, ({ change: { action, type, uid, name, blocked, outcome, moved }, lines }) => {
    // What is deleted or only listed has no diff to speak for it, so only its workspaces are joined.
    const source = ['delete', 'orphan', 'unmanaged'].includes(action) ? [uid, name, type] : action === 'create' && type;
    return JSON.stringify([action, source, blocked, outcome, isDrift && moved, lines]);
  });
  const groups = [...alike.values()].flatMap(([head, ...rest]): ChangeGroup[] => {
    if (!head) return [];
    const members = [head, ...rest].map(({ change }) => change);
    const unchanged = new Set(members.map((change) => JSON.stringify(unchangedRemark(change))));
    const ending = isDrift ? storyEnding(members, rerun) : unchanged.size === 1 ? unchangedRemark(head.change) : [];
    const isMasked = rest.length > 0 && head.lines.some(({ sign, text }) => sign !== '#' && text.includes(MASK));
    const caveat: ChangeLine[] = isMasked
      ? [{ sign: '#', text: 'what is masked may differ from one to the next' }]
      : [];
    const story = isDrift
      ? { mover: MOVERS[head.change.moved ?? 'unknown'], links: storyLinks(members) }
      : { links: [] };
    return [
      {
        first: head.change,
        members,
        lines: [...head.lines, ...caveat, ...ending],
        risk: riskOf(head.change),
        ...story,
      },
    ];
  });

  const rank = ({ risk, first: { action } }: ChangeGroup) =>
    action === 'delete' ? -2 : risk ? -1 : ACTIONS.indexOf(action);
  return withOddOnes(groups).sort((a, b) => rank(a) - rank(b));
}

function riskOf({ blocked, widensAccess, secrets, usage }: Change): string | undefined {
  if (blocked) return 'blocked';
  if (widensAccess) return 'widens access';
  if (secrets.some(({ reason }) => reason === 'replaced')) return 'replaces a secret';
  if (secrets.some(({ reason }) => reason === 'removed')) return 'removes a secret';
  return usage?.status === 'used' || usage?.status === 'unknown' ? 'may break what uses it' : undefined;
}

function withOddOnes(groups: ChangeGroup[]): ChangeGroup[] {
  const updates = groups.filter(({ first }) => first.action === 'update');
  const usual = updates.reduce((most, { members }) => Math.max(most, members.length), 0);
  const others = updates.reduce((sum, { members }) => sum + members.length, 0) - usual;
  if (usual < USUAL_FACTOR * others) return groups;
  return groups.map((group) =>
    group.first.action === 'update' && group.members.length < usual
      ? { ...group, risk: group.risk ?? 'differs from the rest' }
      : group,
  );
}

function sourcesAmong(members: readonly PlacedChange[]): PlacedChange[][] {
  return [...groupBy(members, ({ uid, name }) => JSON.stringify([uid, name])).values()];
}

/** Empty for the one workspace of a run without any in grafsync.yaml. */
function inWorkspaces(members: readonly PlacedChange[], most: number): string {
  const names = [...new Set(members.map(({ workspace }) => workspace))];
  if (names.every((name) => name === SOLE_WORKSPACE)) return '';
  const isEachInAll = sourcesAmong(members).length * names.length === members.length;
  return ` ${isEachInAll ? 'in' : 'across'} ${listed(names, most)}`;
}

/** What follows the action in a heading: the sources, their workspaces and the fields. */
export function groupTitle(group: ChangeGroup): string {
  const { length } = sourcesAmong(group.members);
  const fields = listed(changedFields(group.first), FIELDS_SHOWN);
  const what = length === 1 ? changeTitle(group.first) : count(length, 'data source');
  return (
    what +
    inWorkspaces(group.members, WORKSPACES_SHOWN) +
    (group.mover ? `, ${group.mover}` : '') +
    (fields && `: ${fields}`)
  );
}

/** Where the diff applies, unless the title says it all: a line for each set of workspaces. */
export function groupPlaces(group: ChangeGroup): string[] {
  const sources = sourcesAmong(group.members);
  if (sources.length === 1 && group.members.length <= WORKSPACES_SHOWN) return [];
  return [...groupBy(sources, (members) => inWorkspaces(members, Infinity))].map(([where, alike]) => {
    const names = alike.flatMap(([one]) => (one ? `${one.name} (uid ${one.uid})` : []));
    return `applies${where} to ${names.join(', ')}`;
  });
}

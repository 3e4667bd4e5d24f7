import { describePosition, type Position } from '../../model/diagnostic.js';
import { compareText, type JsonObject, omitKeys } from '../../model/json.js';
import { remembered } from '../../model/memo.js';
import { isBlank, type Node, nodeAt, offsetOf } from '../yaml/tree.js';
import { type Candidate, notCarried, type Scope } from './candidate.js';

export function scopeAt(kind: string, root: Node, path: string[]): Scope[] {
  const node = nodeAt(root, ...path);
  return node && !isBlank(node) ? [{ kind, value: unordered(node), at: offsetOf(root, path) }] : [];
}

/** The same text for selectors that differ only in their order. */
function unordered(node: Node): string {
  if (node.kind === 'scalar') return JSON.stringify(node.text);
  const parts =
    node.kind === 'list'
      ? node.items.map(unordered)
      : [...node.fields].map(([key, field]) => `${key}:${unordered(field.node)}`);
  return `(${parts.sort(compareText).join()})`;
}

/** One file goes to every workspace that reads it, whichever Grafana each resource was for. */
export function reportMixedScopes(entries: readonly Candidate[]): void {
  const firsts = new Map<string, { value: string; position: Position }>();
  for (const { scopes = [], findings } of entries) {
    for (const { kind, value, at } of scopes) {
      const first = remembered(firsts, kind, () => ({ value, position: findings.positionOf(at) }));
      if (first.value === value) continue;
      const message =
        `This ${kind} differs from the one at ${describePosition(first.position)}, but the result sends both data ` +
        'sources to every workspace. Give each entry its "workspaces:", or convert them apart.';
      notCarried(message, at, findings);
      break;
    }
  }
}

export interface Converted {
  values: JsonObject;
  candidate: Candidate;
}

export const namesOtherOrganization = ({ values: { orgId = 1 } }: Converted) => orgId !== 1;

/** With no other organization in sight, 1 only says that the server has one, and the entry may go to any workspace. */
export const withoutOrganization = ({ values }: Converted) => omitKeys(values, ['orgId']);

/** Beside other organizations. To Grafana's provisioning no orgId means 1, and to us it means all of them. */
export function withOrganization({ values, candidate: { dialect, node, findings } }: Converted): JsonObject {
  if (values.orgId !== undefined) return values;
  if (dialect !== 'operator' && dialect !== 'literal') return { ...values, orgId: 1 };
  const message = 'This names no organization while others do, so it goes to all of them. Add its orgId.';
  notCarried(message, node.at, findings);
  return values;
}

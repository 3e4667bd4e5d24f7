import { error } from '../../model/diagnostic.js';
import { Expander, type ExpansionMode } from '../../secrets/expander.js';
import type { Fleet } from './fleet.js';
import type { Workspace } from './workspace.js';

/** Another configured workspace on the same Grafana. */
export interface Neighbour {
  workspace: Workspace;
  /** As grafsync.yaml gives it. */
  orgId: number | undefined;
}

/**
 * Two workspaces that are one organisation undo each other's writes, and prune each other's sources. This reports those
 * that grafsync.yaml shows to be, selected or not, and gives the others on the same server, which may be.
 */
export async function requireOwnOrganisation(
  workspace: Workspace,
  fleet: Fleet,
  mode: ExpansionMode,
): Promise<Neighbour[]> {
  if (fleet.configured.length === 1) return [];
  const own = await placeOf(workspace, mode);
  const server = workspace.url === undefined ? own.server : serverAt(workspace.url);
  const neighbours: Neighbour[] = [];
  for (const other of fleet.configured) {
    const place = await placeOf(other, mode);
    if (other === workspace || place.server === undefined || ![own.server, server].includes(place.server)) continue;
    // Without an orgId, the credential decides. Amazon Managed Grafana has one organisation.
    const isSame =
      own.orgId === place.orgId &&
      (own.orgId !== undefined || own.token === place.token || place.server.startsWith('amg '));
    if (isSame) reportTwin(workspace, other);
    else neighbours.push({ workspace: other, orgId: place.orgId });
  }
  return neighbours;
}

/** Settles, by what Grafana has answered, whether a neighbour is another organisation. It gives what stays open. */
export function settleNeighbours(
  workspace: Workspace,
  neighbours: readonly Neighbour[],
  answeredOrgId: (workspace: Workspace) => number | undefined,
): string[] {
  return neighbours.flatMap((neighbour) => {
    const orgId = answeredOrgId(neighbour.workspace) ?? neighbour.orgId;
    if (orgId === answeredOrgId(workspace)) reportTwin(workspace, neighbour.workspace);
    return orgId === undefined
      ? `the workspace "${neighbour.workspace.name}" is on the same Grafana, and may be the same organisation. Give each its orgId.`
      : [];
  });
}

function reportTwin(workspace: Workspace, twin: Workspace): void {
  const message = `The workspaces "${workspace.name}" and "${twin.name}" are one Grafana organisation, so each would undo what the other writes. Merge them, or correct a url, token or orgId.`;
  workspace.report(error('duplicate-workspace', message, workspace.spec.declared?.locate()));
}

/** Each workspace is compared with all others. */
const places = new WeakMap<Workspace, ReturnType<typeof findPlace>>();

function placeOf(workspace: Workspace, mode: ExpansionMode) {
  const place = places.get(workspace) ?? findPlace(workspace, mode);
  places.set(workspace, place);
  return place;
}

/** It reads no store, and needs no variable: a reference that is not at hand is compared as it is written. */
async function findPlace(workspace: Workspace, mode: ExpansionMode) {
  const { url, token = '', amg, orgId } = workspace.spec.declared?.values ?? {};
  const expander = new Expander(workspace.scope(mode));
  const sketch = async (text: string, isSecret = false) => {
    const site = { file: workspace.configPath, isSecret };
    expander.request(text, site);
    await expander.ready();
    try {
      return expander
        .expand(text, site)
        .map(({ value, reference }) => value ?? reference)
        .join('');
    } catch {
      return text;
    }
  };
  const server = amg ? `amg ${await sketch(amg.workspaceId)}` : url && serverAt(await sketch(url));
  return { server, token: (await sketch(token, true)).trim(), orgId };
}

/** The same for the addresses that plainly lead to one Grafana. */
function serverAt(url: string): string {
  if (url.includes('$') || !URL.canParse(url)) return url;
  const { hostname, port, pathname } = new URL(url);
  const amgId = /^(g-[\da-f]{10})\.grafana-workspace\./.exec(hostname)?.[1];
  const host = hostname.replace(/\.$/, '').replace(/^(localhost|\[::1\])$/, '127.0.0.1');
  return amgId ? `amg ${amgId}` : `${host}:${port}${pathname.replace(/\/+$/, '')}`;
}

import type { Grant, Grantee } from '../model/access.js';
import { GrafsyncError } from '../model/errors.js';
import { type Json, listAt, numberAt, textAt, valueAt } from '../model/json.js';
import { readIfOffered } from './optional-route.js';
import { decodeList, segment, type Transport } from './transport.js';

const BASE = '/api/access-control/datasources';

/** The access-control API of Grafana Enterprise and Cloud. */
export class Permissions {
  readonly #transport: Transport;

  constructor(transport: Transport) {
    this.#transport = transport;
  }

  /** The levels that can be granted, or undefined when the server has no such API. */
  levels(): Promise<string[] | undefined> {
    return readIfOffered(this.#transport, `${BASE}/description`, (json) => {
      const levels = listAt(json, 'permissions').map((level) => textAt(level));
      return levels.length > 0 ? levels : undefined;
    });
  }

  /** Those that this API can change: not the rows that come from a role, or from a grant on every source. */
  async list(uid: string): Promise<Grant[]> {
    const rows = await this.#transport.read(
      pathOf(uid),
      decodeList((json) => json),
    );
    return rows.flatMap((row) =>
      valueAt(row, 'isManaged') === true && valueAt(row, 'isInherited') !== true ? (decodeGrant(row) ?? []) : [],
    );
  }

  /** One transaction. Whoever is not named keeps their grant, and an empty permission removes one. */
  async set(uid: string, changes: readonly (Grantee & { permission: string })[]): Promise<void> {
    const call = { method: 'POST', path: pathOf(uid), body: JSON.stringify({ permissions: changes }) };
    await this.#transport.once(call, (json) => textAt(json, 'message') || undefined);
  }
}

function pathOf(uid: string): string {
  // Grafana reads a `*` as a wildcard, which would reach other sources.
  if (uid.includes('*')) throw new GrafsyncError('bad-value', 'A uid with a "*" cannot have permissions.');
  return `${BASE}/${segment(uid)}`;
}

function decodeGrant(row: Json): Grant | undefined {
  const permission = textAt(row, 'permission');
  const [userId, teamId, builtInRole] = [numberAt(row, 'userId'), numberAt(row, 'teamId'), textAt(row, 'builtInRole')];
  if (userId) {
    const flag = valueAt(row, 'isServiceAccount');
    const isServiceAccount = typeof flag === 'boolean' ? flag : undefined;
    return { grantee: { userId }, label: textAt(row, 'userLogin'), permission, isServiceAccount };
  }
  if (teamId) return { grantee: { teamId }, label: textAt(row, 'team'), permission };
  return builtInRole ? { grantee: { builtInRole }, label: builtInRole, permission } : undefined;
}

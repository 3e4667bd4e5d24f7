import { accessDenied, plainError } from '../http/replies.js';
import type { Call } from '../http/router.js';
import { isGranted } from '../roles.js';
import type { StoredSource } from '../state/rows.js';
import { UID_CHARACTERS } from './source-command.js';

/** The source that the path names by uid, name or id, from the database. */
export function requireSource(call: Call, ifMissing = 'Data source not found'): StoredSource {
  const { sources } = call.org;
  const { uid, name, id } = call.params;
  let row;
  if (uid !== undefined) row = sources.byUid(uid);
  else if (name !== undefined) row = sources.byName(name);
  else row = sources.byId(parseId(id));
  if (!row) throw plainError(404, ifMissing);
  return permitted(call, row);
}

/** The source that the path names by uid or id, as it was up to five seconds ago. */
export function cachedSourceInPath(call: Call): StoredSource | undefined {
  const { uid, id } = call.params;
  if (uid !== undefined && !UID_CHARACTERS.test(uid)) throw plainError(400, 'UID is invalid');
  return cachedSource(call, uid ?? parseId(id));
}

export function cachedSource(call: Call, uidOrId: string | number): StoredSource | undefined {
  const row = call.org.cache.get(uidOrId, call.headers['x-grafana-nocache'] === 'true');
  return row && permitted(call, row);
}

function parseId(text = ''): number {
  if (!/^-?\d+$/.test(text)) throw plainError(400, 'id is invalid');
  return Number(text);
}

function permitted(call: Call, row: StoredSource): StoredSource {
  const { org, action, grafana } = call;
  if (!isGranted(call, row.uid)) throw accessDenied(action, grafana.hasRbac);
  const denials = org.pendingDenials.get(row.id) ?? 0;
  if (denials === 0) return row;
  org.pendingDenials.set(row.id, denials - 1);
  throw accessDenied(action, grafana.hasRbac);
}

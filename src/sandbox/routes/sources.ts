import { ok, plainError, type Reply } from '../http/replies.js';
import type { Call, Route } from '../http/router.js';
import { compareText } from '../json.js';
import { isGranted } from '../roles.js';
import { CREATE_FAILURE, createSource } from '../rules/create-source.js';
import { requireSource } from '../rules/find-source.js';
import { UPDATE_FAILURE, updateSource } from '../rules/update-source.js';
import type { StoredSource } from '../state/rows.js';
import { fullView, listView } from './source-views.js';

const BASE = '/api/datasources';
const BY_UID = `${BASE}/uid/:uid`;
const BY_NAME = `${BASE}/name/:name`;
const BY_ID = `${BASE}/:id`;

const READ = { method: 'GET', action: 'datasources:read' } as const;
const CREATE = { method: 'POST', action: 'datasources:create', writeFailure: CREATE_FAILURE } as const;
const UPDATE = { method: 'PUT', action: 'datasources:write', writeFailure: UPDATE_FAILURE } as const;
const DELETE = { method: 'DELETE', action: 'datasources:delete', writeFailure: 'Failed to delete datasource' } as const;

export const sourceRoutes: Route[] = [
  ...[BY_UID, BY_NAME, BY_ID].map((pattern) => ({ ...READ, pattern, handle: get })),
  ...[BY_UID, BY_ID].map((pattern) => ({ ...UPDATE, pattern, handle: update })),
  ...[BY_UID, BY_NAME, BY_ID].map((pattern) => ({ ...DELETE, pattern, handle: remove })),
  { ...READ, pattern: BASE, handle: list },
  { ...CREATE, pattern: BASE, handle: create },
  { method: 'GET', pattern: `${BASE}/id/:name`, action: 'datasources.id:read', handle: idByName },
];

/** Nothing in the answer shows that it was cut. */
function list(call: Call): Reply {
  const { grafana, org } = call;
  const { listLimit } = grafana.options;
  let rows = org.sources.all();
  if (listLimit > 0 && rows.length > listLimit) {
    rows = rows.toSorted((a, b) => compareText(a.name, b.name)).slice(0, listLimit);
  }
  const sorted = rows.toSorted((a, b) => compareText(a.name.toLowerCase(), b.name.toLowerCase()));
  return ok(sorted.filter(({ uid }) => isGranted(call, uid)).map((row) => listView(grafana, row)));
}

function get(call: Call): Reply {
  const row = requireSource(call);
  const losesVersion = call.grafana.options.losesVersionOnRead && call.params.uid !== undefined;
  return ok(fullView(call.grafana, losesVersion ? { ...row, version: 0 } : row));
}

function idByName(call: Call): Reply {
  return ok({ id: requireSource(call).id });
}

function create(call: Call): Reply {
  return written(call, createSource(call), 'Datasource added');
}

function update(call: Call): Reply {
  return written(call, updateSource(call), 'Datasource updated');
}

function written({ grafana }: Call, row: StoredSource, message: string): Reply {
  return ok({ datasource: fullView(grafana, row), id: row.id, message, name: row.name });
}

function remove(call: Call): Reply {
  const row = requireSource(call);
  if (row.readOnly) throw plainError(403, 'Cannot delete read-only data source');
  call.org.deleteSource(row);
  return ok({ id: call.params.id === undefined ? row.id : undefined, message: 'Data source deleted' });
}

import { ok, plainError, type Reply } from '../http/replies.js';
import { type Call, pageOf, positiveInteger, type Route } from '../http/router.js';
import { bindChanges, bindNewCorrelation, CREATE_FAILURE } from '../rules/correlation-command.js';
import { requireSource } from '../rules/find-source.js';
import { generateUid, type StoredCorrelation, type StoredSource } from '../state/rows.js';

const OF_SOURCE = '/api/datasources/uid/:uid/correlations';
const ONE = `${OF_SOURCE}/:correlation`;
const READ = { method: 'GET', action: 'datasources:read' } as const;
const action = 'datasources:write';
const NO_SOURCE = 'Source data source not found';

export const correlationRoutes: Route[] = [
  { ...READ, pattern: '/api/datasources/correlations', handle: listAll },
  { ...READ, pattern: OF_SOURCE, handle: listOfSource },
  { ...READ, pattern: ONE, handle: get },
  { method: 'POST', pattern: OF_SOURCE, action, writeFailure: CREATE_FAILURE, handle: create },
  { method: 'PATCH', pattern: ONE, action, writeFailure: 'Failed to update correlation', handle: update },
  { method: 'DELETE', pattern: ONE, action, writeFailure: 'Failed to delete correlation', handle: remove },
];

function listAll(call: Call): Reply {
  const all = call.org.visibleCorrelations();
  if (!call.grafana.profile.pagesCorrelations) return ok(all.map((row) => view(call, row)));
  const sourceUids = call.query.getAll('sourceUID');
  const matching = all.filter((row) => sourceUids.length === 0 || sourceUids.includes(row.sourceUID));
  const limit = Math.min(positiveInteger(call.query.get('limit')) ?? 100, 1000);
  const page = positiveInteger(call.query.get('page')) ?? 1;
  const correlations = pageOf(matching, page, limit).map((row) => view(call, row));
  // The count knows nothing of the filter or of hidden rows, so the pages may never add up to it.
  return ok({ correlations, totalCount: call.org.correlations.size, page, limit });
}

function listOfSource(call: Call): Reply {
  const { uid } = requireSource(call, NO_SOURCE);
  const rows = call.org.visibleCorrelations().filter((row) => row.sourceUID === uid);
  return ok(rows.map((row) => view(call, row)));
}

function get(call: Call): Reply {
  return ok(view(call, requireCorrelation(call, requireSource(call, NO_SOURCE))));
}

function create(call: Call): Reply {
  const { targetUID, ...fields } = bindNewCorrelation(call);
  const source = requireWritableSource(call);
  if (targetUID !== undefined && !call.org.sources.byUid(targetUID)) throw plainError(404, 'Data source not found');
  const defaults = { uid: generateUid(), label: '', description: '', provisioned: false };
  const row = { ...defaults, ...fields, sourceUID: source.uid, targetUID };
  call.org.correlations.set(row.uid, row);
  return ok({ message: 'Correlation created', result: view(call, row) });
}

function update(call: Call): Reply {
  const { config, ...changes } = bindChanges(call);
  if (Object.keys({ ...changes, ...config }).length === 0) {
    throw plainError(400, 'At least one of label, description or config is required');
  }
  const old = requireWritableCorrelation(call);
  const row = { ...old, ...changes, config: { ...old.config, ...config } };
  call.org.correlations.set(row.uid, row);
  return ok({ message: 'Correlation updated', result: view(call, row) });
}

function remove(call: Call): Reply {
  call.org.correlations.delete(requireWritableCorrelation(call).uid);
  return ok({ message: 'Correlation deleted' });
}

function requireCorrelation({ org, params }: Call, source: StoredSource): StoredCorrelation {
  const row = org.correlations.get(params.correlation ?? '');
  if (row?.sourceUID !== source.uid || !org.isVisible(row)) throw plainError(404, 'Correlation not found');
  return row;
}

function requireWritableSource(call: Call): StoredSource {
  const source = requireSource(call);
  if (source.readOnly && !call.grafana.profile.provisionedCorrelations) {
    throw plainError(403, 'Data source is read only');
  }
  return source;
}

function requireWritableCorrelation(call: Call): StoredCorrelation {
  const row = requireCorrelation(call, requireWritableSource(call));
  if (row.provisioned && call.grafana.profile.provisionedCorrelations) {
    throw plainError(403, 'Correlation can only be edited via provisioning');
  }
  return row;
}

function view({ grafana: { profile }, org }: Call, row: StoredCorrelation): object {
  const { type, provisioned, config, ...common } = row;
  const { field = '', target = {}, transformations = [] } = config;
  return {
    ...common,
    ...(profile.provisionedCorrelations && { orgId: org.id, provisioned }),
    ...(!profile.correlationTypeInConfig && { type }),
    config: {
      ...(profile.correlationTypeInConfig && { type }),
      field,
      target,
      ...(transformations.length > 0 && { transformations }),
    },
  };
}

import type { DataQuery, Frame } from '../backends/frames.js';
import { BackendError, notSimulated } from '../backends/loopback-client.js';
import { PROMETHEUS_KINDS, queryPrometheus } from '../backends/prometheus.js';
import { queryTestData, TESTDATA_KIND } from '../backends/testdata.js';
import { parseTime } from '../backends/time.js';
import { bindBody, Fields } from '../http/binding.js';
import { plainError, type Reply, typedError } from '../http/replies.js';
import type { Call, Route } from '../http/router.js';
import { isObject } from '../json.js';
import type { Plugin } from '../plugins.js';
import { cachedSource } from '../rules/find-source.js';
import type { StoredSource } from '../state/rows.js';
import { pluginError } from './plugin-errors.js';

export const queryRoutes: Route[] = [
  { method: 'POST', pattern: '/api/ds/query', action: 'datasources:query', handle: runQueries },
];

interface Target {
  source: StoredSource;
  plugin: Plugin;
  query: DataQuery;
}

type Result = { status: number; frames: Frame[] } | { status: number; error: string };

async function runQueries(call: Call): Promise<Reply> {
  const body = bindBody(call);
  const now = Date.now();
  const range = { from: parseTime(body.string('from'), now), to: parseTime(body.string('to'), now) };
  const targets = body.array('queries').map((model) => resolveTarget(call, model, range));
  if (targets.length === 0) throw typedError(400, 'query.noQueries', 'No queries found');
  if (new Set(targets.map(({ query }) => query.refId)).size < targets.length) {
    throw typedError(400, 'query.duplicateRefId', 'Multiple queries using the same RefId is not allowed');
  }
  const results = await Promise.all(
    targets.map(async (target) => [target.query.refId, await resultOf(call, target)] as const),
  );
  const failed = results.some(([, result]) => 'error' in result);
  return { status: failed ? 400 : 200, body: { results: Object.fromEntries(results) } };
}

function resolveTarget(call: Call, model: unknown, range: { from: number; to: number }): Target {
  const fields = new Fields(model);
  const uid = isObject(model) && isObject(model.datasource) ? model.datasource.uid : undefined;
  const uidOrId = (typeof uid === 'string' && uid) || fields.integer('datasourceId');
  if (!uidOrId)
    throw typedError(400, 'query.invalidDatasourceId', 'Query does not contain a valid data source identifier');
  const source = cachedSource(call, uidOrId);
  if (!source) throw plainError(404, 'Data source not found');
  const plugin = call.grafana.plugins.get(source.type);
  if (!plugin) throw pluginError('notRegistered');
  if (!plugin.hasBackend) throw pluginError('unavailable');
  const query = {
    ...range,
    refId: fields.string('refId') || 'A',
    maxDataPoints: fields.integer('maxDataPoints') || 100,
    intervalMs: fields.integer('intervalMs') || 1000,
    model: fields,
  };
  return { source, plugin, query };
}

async function resultOf({ grafana }: Call, { source, plugin, query }: Target): Promise<Result> {
  try {
    if (Number.isNaN(query.from + query.to)) throw new BackendError('invalid time range', 400);
    if (plugin.kind === TESTDATA_KIND) return { status: 200, frames: queryTestData(query) };
    if (!PROMETHEUS_KINDS.includes(plugin.kind)) throw notSimulated(source, `run ${plugin.name} queries`);
    return { status: 200, frames: await queryPrometheus(grafana.backends, source, query) };
  } catch (error) {
    if (error instanceof BackendError) return { status: error.status, error: error.message };
    throw error;
  }
}

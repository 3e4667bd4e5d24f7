import { STATUS_CODES } from 'node:http';
import { isObject, type JsonObject, parseJson } from '../json.js';
import type { StoredSource } from '../state/rows.js';
import { type DataQuery, type Frame, toFrame } from './frames.js';
import { BackendError, type LoopbackClient } from './loopback-client.js';

export const PROMETHEUS_KINDS = ['prometheus', 'grafana-amazonprometheus-datasource'];

const ASSUMED_SCRAPE_INTERVAL_SECONDS = 15;

/** Calls an endpoint of the query API and returns its `data`. */
export async function callPrometheus(
  client: LoopbackClient,
  source: StoredSource,
  endpoint: 'query' | 'query_range',
  parameters: Record<string, string>,
): Promise<JsonObject> {
  const path = `/api/v1/${endpoint}`;
  const form = new URLSearchParams(parameters).toString();
  const headers = { 'content-type': 'application/x-www-form-urlencoded' };
  const { status, body } = await client.send(
    source,
    source.jsonData.httpMethod === 'GET'
      ? { method: 'GET', path: `${path}?${form}` }
      : { method: 'POST', path, headers, body: Buffer.from(form) },
  );
  const answer = parseJson(body);
  if (status === 200 && isObject(answer) && isObject(answer.data)) return answer.data;
  const reason =
    isObject(answer) && typeof answer.error === 'string' ? answer.error : `${status} ${STATUS_CODES[status] ?? ''}`;
  throw new BackendError(
    `${reason} - There was an error returned querying the Prometheus API.`,
    status >= 400 ? status : 502,
  );
}

/** A query is a range query unless it says `instant`; one that says both gives both. */
export async function queryPrometheus(
  client: LoopbackClient,
  source: StoredSource,
  query: DataQuery,
): Promise<Frame[]> {
  const { model, from, to } = query;
  const step = Math.ceil(Math.max(query.intervalMs, (to - from) / query.maxDataPoints, 1) / 1000);
  const expr = expandMacros(model.string('expr'), step, Math.round((to - from) / 1000));
  const answers = [];
  if (model.boolean('range') || !model.boolean('instant')) {
    const range = { start: String(from / 1000), end: String(to / 1000), step: String(step) };
    answers.push(await callPrometheus(client, source, 'query_range', { query: expr, ...range }));
  }
  if (model.boolean('instant')) {
    answers.push(await callPrometheus(client, source, 'query', { query: expr, time: String(to / 1000) }));
  }
  return answers.flatMap((data) => framesOf(data, query, step));
}

function expandMacros(expr: string, step: number, range: number): string {
  const rate = Math.max(step + ASSUMED_SCRAPE_INTERVAL_SECONDS, 4 * ASSUMED_SCRAPE_INTERVAL_SECONDS);
  return expr
    .replaceAll(/\$(__interval\b|\{__interval\})/g, `${step}s`)
    .replaceAll(/\$(__rate_interval\b|\{__rate_interval\})/g, `${rate}s`)
    .replaceAll(/\$(__range\b|\{__range\})/g, `${range}s`);
}

function framesOf({ resultType, result }: JsonObject, { refId, model }: DataQuery, step: number): Frame[] {
  const meta = { custom: { resultType } };
  const allSeries = resultType === 'scalar' ? [{ value: result }] : listOf(result).filter(isObject);
  // An empty result is one frame without fields, not an empty list of frames.
  if (allSeries.length === 0) return [toFrame({ refId, meta }, [])];
  return allSeries.map((series: JsonObject) => {
    const metric = isObject(series.metric) ? series.metric : {};
    const labels = Object.fromEntries(Object.entries(metric).map(([key, value]) => [key, String(value)]));
    const samples = (series.value ? [series.value] : listOf(series.values)).map(listOf);
    const name = seriesName(labels, model.string('legendFormat')) || model.string('expr');
    const times = samples.map(([seconds]) => Math.round(Number(seconds) * 1000));
    const values = samples.map(([, text]) => Number(String(text).replace(/Inf$/, 'Infinity')));
    return toFrame({ name, refId, meta }, [
      { name: 'Time', goType: 'time.Time', values: times, config: { interval: step * 1000 } },
      { name: 'Value', goType: 'float64', values, labels, config: { displayNameFromDS: name } },
    ]);
  });
}

function seriesName(labels: Record<string, string>, legend: string): string {
  if (legend !== '' && legend !== '__auto') {
    return legend.replaceAll(/\{\{\s*(\w+)\s*\}\}/g, (_, label: string) => labels[label] ?? '');
  }
  const { __name__: metric = '', ...others } = labels;
  const pairs = Object.entries(others).map(([key, value]) => `${key}=${JSON.stringify(value)}`);
  return pairs.length === 0 ? metric : `${metric}{${pairs.join(', ')}}`;
}

function listOf(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [];
}

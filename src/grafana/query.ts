import type { DataFrame, QueryResult } from '../model/frames.js';
import {
  isJsonObject,
  type Json,
  type JsonObject,
  listAt,
  numberAt,
  objectAt,
  textAt,
  valueAt,
} from '../model/json.js';
import { GrafanaError } from './failures.js';
import { PAST_THE_CACHE } from './health.js';
import type { Transport } from './transport.js';

export interface QueryRequest {
  /** Grafana's time syntax, such as `now-1h`, or milliseconds since 1970. */
  from: string;
  to: string;
  /** Each plugin's own model, with `refId` and `datasource: { uid }` (for the legacy route, `datasourceId`). */
  queries: JsonObject[];
}

export interface LegacySeries {
  name: string;
  tags: Record<string, string>;
  points: [value: number | null, time: number][];
}

export interface LegacyQueryResult {
  refId: string;
  series: LegacySeries[];
  error?: string;
}

export function runQuery(transport: Transport, request: QueryRequest): Promise<QueryResult[]> {
  return post(transport, '/api/ds/query', request, (result) => ({ frames: listAt(result, 'frames').map(decodeFrame) }));
}

export function runLegacyQuery(transport: Transport, request: QueryRequest): Promise<LegacyQueryResult[]> {
  return post(transport, '/api/tsdb/query', request, (result) => ({
    series: listAt(result, 'series').map(decodeSeries),
  }));
}

function post<Data>(transport: Transport, path: string, request: QueryRequest, decode: (result: Json) => Data) {
  const call = { method: 'POST', path, body: JSON.stringify(request), headers: PAST_THE_CACHE };
  const { redactor } = transport.channel.options;
  return transport.retrying(async () => {
    const reply = await transport.send(call);
    // A backend's error comes as a 400 in the usual envelope.
    const results = valueAt(reply.json, 'results');
    if (!isJsonObject(results)) {
      const isPlugins = /^plugin\b/i.test(textAt(reply.json, 'messageId') || textAt(reply.json, 'message'));
      if (!isPlugins) return transport.decode<never>(call, reply, () => undefined);
      const said = redactor.quote(textAt(reply.json, 'message'));
      throw new GrafanaError('query-failed', `The data source's plugin cannot run the query: ${said}`, reply.status);
    }
    return Object.entries(results).map(([refId, result]) => {
      const error = textAt(result, 'error');
      return { refId, ...decode(result), ...(error === '' ? {} : { error: redactor.quote(error) }) };
    });
  });
}

function decodeFrame(frame: Json): DataFrame {
  return {
    name: textAt(frame, 'schema', 'name'),
    fields: listAt(frame, 'schema', 'fields').map((field, index) => ({
      name: textAt(field, 'name'),
      type: textAt(field, 'type') || 'other',
      labels: textsAt(field, 'labels'),
      values: listAt(frame, 'data', 'values', index),
    })),
  };
}

function decodeSeries(series: Json): LegacySeries {
  return {
    name: textAt(series, 'name'),
    tags: textsAt(series, 'tags'),
    points: listAt(series, 'points').map((point) => [numberAt(point, 0) ?? null, numberAt(point, 1) ?? 0]),
  };
}

function textsAt(json: Json, key: string): Record<string, string> {
  return Object.fromEntries(Object.entries(objectAt(json, key)).map(([name, value]) => [name, textAt(value)]));
}

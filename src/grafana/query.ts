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

const NOT_FINITE = { NaN: 'NaN', Inf: '+Inf', NegInf: '-Inf' };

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

export interface LegacyTable {
  columns: string[];
  rows: Json[][];
}

export interface LegacyQueryResult {
  refId: string;
  series: LegacySeries[];
  /** Only when the answer has any, as for a query in table format. */
  tables?: LegacyTable[];
  error?: string;
}

export function runQuery(transport: Transport, request: QueryRequest): Promise<QueryResult[]> {
  return post(transport, '/api/ds/query', request, (result) => ({ frames: listAt(result, 'frames').map(decodeFrame) }));
}

export function runLegacyQuery(transport: Transport, request: QueryRequest): Promise<LegacyQueryResult[]> {
  return post(transport, '/api/tsdb/query', request, (result) => {
    const tables = listAt(result, 'tables').map(decodeTable);
    return { series: listAt(result, 'series').map(decodeSeries), ...(tables.length > 0 && { tables }) };
  });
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
      values: decodeValues(frame, index),
    })),
  };
}

/** What JSON cannot hold is sent as null, with its row listed under `entities`. */
function decodeValues(frame: Json, index: number): Json[] {
  const values = listAt(frame, 'data', 'values', index);
  for (const [entity, text] of Object.entries(NOT_FINITE)) {
    for (const row of listAt(frame, 'data', 'entities', index, entity)) {
      if (typeof row === 'number' && row in values) values[row] = text;
    }
  }
  return values;
}

function decodeTable(table: Json): LegacyTable {
  return {
    columns: listAt(table, 'columns').map((column) => textAt(column, 'text')),
    rows: listAt(table, 'rows').map((row) => listAt(row)),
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

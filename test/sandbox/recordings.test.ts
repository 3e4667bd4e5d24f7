import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import type { Body } from '../contract/http.js';
import { openBackend, openSandbox, SOURCES, source } from './helpers.js';

interface Exchange {
  server: string;
  method: string;
  path: string;
  requestBody: Body;
  status: number;
  responseBody: Body;
}

interface Recording {
  file: string;
  kind: 'true-recording' | 'saved-response';
  grafanaVersion: string;
  exchanges: Exchange[];
}

// What depends on the build, the installed plugins or chance is compared by type alone.
const VARIES = new Set(['commit', 'traceID', 'typeName']);

/** The body with its incidental values replaced by their types. */
function shapeOf(value: Body, key = ''): unknown {
  if (Array.isArray(value)) return value.map((item) => shapeOf(item));
  if (typeof value === 'object' && value !== null) {
    const entries = Object.entries(value).filter(([name]) => name !== 'enterpriseCommit');
    return Object.fromEntries(entries.map(([name, item]) => [name, shapeOf(item, name)]));
  }
  if (key === 'typeLogoUrl') return value === '' ? 'empty' : 'set';
  return VARIES.has(key) || (key === 'version' && typeof value === 'string') ? typeof value : value;
}

function isCreate({ method, path, status }: Exchange): boolean {
  return method === 'POST' && path === SOURCES && status === 200;
}

/** The sources that the server had before the recording began. */
function initialSources(exchanges: Exchange[]): Body[] {
  const created = exchanges.filter(isCreate).map(({ responseBody }) => responseBody.name);
  const listed = exchanges.find(({ method, path }) => method === 'GET' && path === SOURCES)?.responseBody ?? [];
  return listed.filter(({ name }: Body) => !created.includes(name));
}

/** A uid that the recorded server made up is asked for, so that later requests can use it. */
function requestBodyOf(exchange: Exchange): unknown {
  if (!isCreate(exchange)) return exchange.requestBody ?? undefined;
  return { uid: exchange.responseBody.datasource.uid, ...exchange.requestBody };
}

function readRecordings(folder: string): Recording[] {
  const files = readdirSync(folder).filter((file) => file.endsWith('.json'));
  return files.map((file) => ({ file, ...JSON.parse(readFileSync(join(folder, file), 'utf8')) }));
}

const corpus = process.env.GRAFSYNC_CORPUS;
const recordings = corpus ? readRecordings(join(corpus, 'recordings')) : [];
const sessions = recordings.filter(({ kind }) => kind === 'true-recording');
const savedQueries = recordings.filter(({ kind }) => kind === 'saved-response');

describe('recordings of real Grafana servers', () => {
  it('are there to replay', ({ skip }) => {
    skip(!corpus, 'GRAFSYNC_CORPUS is not set');
    expect(sessions).not.toEqual([]);
    expect(savedQueries).not.toEqual([]);
  });

  it.for(sessions)('$file gets the same answers', async (recording) => {
    for (const server of new Set(recording.exchanges.map((exchange) => exchange.server))) {
      const exchanges = recording.exchanges.filter((exchange) => exchange.server === server);
      const grafanaVersion = recording.grafanaVersion.startsWith('9.') ? '9.4' : '10.4';
      const { org, send } = await openSandbox({ grafanaVersion });
      for (const row of initialSources(exchanges)) org.put(row);
      for (const exchange of exchanges) {
        const { method, path, status, responseBody } = exchange;
        const answer = await send(method, path, requestBodyOf(exchange));
        expect(shapeOf(answer), `${server}: ${method} ${path}`).toEqual(shapeOf({ status, body: responseBody }));
      }
    }
  });

  it.for(savedQueries)('$file is what the same series gives here', async ({ exchanges }) => {
    const saved = exchanges[0]?.responseBody.results.A.frames[0];
    const [timeField, valueField] = saved.schema.fields;
    const [times, numbers] = saved.data.values;
    const values = times.map((time: number, index: number) => [time / 1000, String(numbers[index])]);
    const result = [{ metric: valueField.labels, values }];
    const backend = await openBackend({ body: { status: 'success', data: { resultType: 'matrix', result } } });
    const { org, send } = await openSandbox();
    org.put(source('a', { url: backend.url }));

    const query = { datasource: { uid: 'a' }, legendFormat: saved.schema.name, intervalMs: timeField.config.interval };
    const { body } = await send('POST', '/api/ds/query', { from: 'now-5m', to: 'now', queries: [query] });
    expect(body.results.A.frames).toEqual([saved]);
  });
});

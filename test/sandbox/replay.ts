import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { SandboxOptions } from '../../src/sandbox/index.js';
import type { Body } from '../contract/http.js';
import { openSandbox, SOURCES } from './helpers.js';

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
  kind: string;
  grafanaVersion: string;
  exchanges: Exchange[];
}

export const corpus = process.env.GRAFSYNC_CORPUS;

export function readRecordings(folder: string): Recording[] {
  if (!corpus) return [];
  const files = readdirSync(join(corpus, folder)).filter((file) => file.endsWith('.json'));
  return files.map((file) => ({ file, ...JSON.parse(readFileSync(join(corpus, folder, file), 'utf8')) }));
}

// What depends on the build, the installed plugins or chance is compared by type alone.
const VARIES = new Set(['commit', 'typeName']);
// These are there or not, by edition and by whether the server traces.
const OPTIONAL = new Set(['enterpriseCommit', 'traceID']);

/** The body with its incidental values replaced by their types. */
export function shapeOf(value: Body, varies = VARIES, key = ''): Body {
  if (Array.isArray(value)) return value.map((item) => shapeOf(item, varies));
  if (typeof value === 'object' && value !== null) {
    const entries = Object.entries(value).filter(([name]) => !OPTIONAL.has(name));
    return Object.fromEntries(entries.map(([name, item]) => [name, shapeOf(item, varies, name)]));
  }
  if (key === 'typeLogoUrl') return value === '' ? 'empty' : 'set';
  const isRelease = key === 'version' && typeof value === 'string' && /^\d/.test(value);
  return varies.has(key) || isRelease ? typeof value : value;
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

/** Sends the requests about sources and health, to one sandbox for each recorded server. */
export async function replaySources({ exchanges }: Recording, grafanaVersion: SandboxOptions['grafanaVersion']) {
  const got: Body[] = [];
  const recorded: Body[] = [];
  const relevant = exchanges.filter(({ path }) => path.startsWith(SOURCES) || path === '/api/health');
  if (relevant.length === 0) throw new Error('The recording has nothing to replay.');
  for (const server of new Set(relevant.map((exchange) => exchange.server))) {
    const own = relevant.filter((exchange) => exchange.server === server);
    const { org, send } = await openSandbox({ grafanaVersion });
    for (const row of initialSources(own)) org.put(row);
    for (const exchange of own) {
      const { method, path, status, responseBody: body } = exchange;
      got.push(shapeOf({ server, method, path, ...(await send(method, path, requestBodyOf(exchange))) }));
      recorded.push(shapeOf({ server, method, path, status, body }));
    }
  }
  return { got, recorded };
}

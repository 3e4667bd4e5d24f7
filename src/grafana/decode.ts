import type { DataSource, DataSourceSummary } from '../model/data-source.js';
import { isJsonObject, type Json, type JsonObject, objectAt, textAt, valueAt } from '../model/json.js';

const TEXT_FIELDS = ['access', 'url', 'user', 'database'];
const FLAGS = ['basicAuth', 'isDefault', 'readOnly'];

/** Completes the parsed reply in place. Fields that we do not know stay, so that `get` shows all that Grafana said. */
export function decodeSummary(json: Json): (DataSourceSummary & JsonObject) | undefined {
  if (!isJsonObject(json) || typeof json.id !== 'number') return undefined;
  if (typeof json.uid !== 'string' || typeof json.name !== 'string' || typeof json.type !== 'string') return undefined;
  for (const key of TEXT_FIELDS) if (typeof json[key] !== 'string') json[key] = '';
  for (const key of FLAGS) json[key] = json[key] === true;
  if (typeof json.orgId !== 'number') json.orgId = 1;
  if (!isJsonObject(json.jsonData)) json.jsonData = {};
  return json as DataSourceSummary;
}

export function decodeDataSource(json: Json): DataSource | undefined {
  const source = decodeSummary(json);
  if (typeof source?.version !== 'number') return undefined;
  return Object.assign(source, {
    basicAuthUser: textAt(source.basicAuthUser),
    withCredentials: source.withCredentials === true,
    version: source.version,
    secureJsonFields: Object.fromEntries(
      Object.entries(objectAt(source.secureJsonFields)).filter((field): field is [string, true] => field[1] === true),
    ),
  });
}

export function decodeWritten(json: Json): DataSource | undefined {
  return decodeDataSource(valueAt(json, 'datasource') ?? null);
}

/** A delete is confirmed only by Grafana's own words, not by any 200. */
export function decodeDeleted(json: Json): true | undefined {
  return /deleted/i.test(textAt(json, 'message')) || undefined;
}

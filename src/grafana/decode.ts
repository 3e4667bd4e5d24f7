import type { DataSource, DataSourceSummary } from '../model/data-source.js';
import { isJsonObject, type Json, type JsonObject, objectAt, type Path, textAt, valueAt } from '../model/json.js';
import { findExactNumbers } from './exact-numbers.js';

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

/** `base` is where it stands in `body`. */
export function decodeDataSource(json: Json, body: string, ...base: Path): DataSource | undefined {
  const source = decodeSummary(json);
  if (typeof source?.version !== 'number') return undefined;
  const exactNumbers = findExactNumbers(source.jsonData, body, [...base, 'jsonData']);
  return Object.assign(source, exactNumbers && { exactNumbers }, {
    basicAuthUser: textAt(source.basicAuthUser),
    withCredentials: source.withCredentials === true,
    version: source.version,
    secureJsonFields: Object.fromEntries(
      Object.entries(objectAt(source.secureJsonFields)).filter((field): field is [string, true] => field[1] === true),
    ),
  });
}

/** The replies in Amazon's guide have no uid. */
export function decodeWritten(json: Json, body: string, sentUid = ''): DataSource | undefined {
  const source = valueAt(json, 'datasource');
  if (isJsonObject(source)) source.uid ??= sentUid;
  return decodeDataSource(source ?? null, body, 'datasource');
}

/** A delete is confirmed only by Grafana's own words, not by any 200. */
export function decodeDeleted(json: Json): true | undefined {
  return /deleted/i.test(textAt(json, 'message')) || undefined;
}

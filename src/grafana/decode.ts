import type { DataSource, DataSourceSummary } from '../model/data-source.js';
import { type Json, numberAt, objectAt, textAt, valueAt } from '../model/json.js';

/** Fields that we do not know are kept, so that `get` shows all that Grafana said. */
export function decodeSummary(json: Json): DataSourceSummary | undefined {
  const id = numberAt(json, 'id');
  if (id === undefined || ['uid', 'name', 'type'].some((key) => typeof valueAt(json, key) !== 'string'))
    return undefined;
  return {
    ...objectAt(json),
    id,
    uid: textAt(json, 'uid'),
    orgId: numberAt(json, 'orgId') ?? 1,
    name: textAt(json, 'name'),
    type: textAt(json, 'type'),
    access: textAt(json, 'access'),
    url: textAt(json, 'url'),
    user: textAt(json, 'user'),
    database: textAt(json, 'database'),
    basicAuth: valueAt(json, 'basicAuth') === true,
    isDefault: valueAt(json, 'isDefault') === true,
    jsonData: objectAt(json, 'jsonData'),
    readOnly: valueAt(json, 'readOnly') === true,
  };
}

export function decodeDataSource(json: Json): DataSource | undefined {
  const summary = decodeSummary(json);
  const version = numberAt(json, 'version');
  if (!summary || version === undefined) return undefined;
  const secretsSet = Object.entries(objectAt(json, 'secureJsonFields')).filter(([, isSet]) => isSet === true);
  return Object.assign(summary, {
    basicAuthUser: textAt(json, 'basicAuthUser'),
    withCredentials: valueAt(json, 'withCredentials') === true,
    version,
    secureJsonFields: Object.fromEntries(secretsSet.map(([key]) => [key, true])),
  });
}

export function decodeWritten(json: Json): DataSource | undefined {
  return decodeDataSource(valueAt(json, 'datasource') ?? null);
}

/** A delete is confirmed only by Grafana's own words, not by any 200. */
export function decodeDeleted(json: Json): true | undefined {
  return /deleted/i.test(textAt(json, 'message')) || undefined;
}

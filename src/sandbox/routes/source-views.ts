import type { Grafana } from '../grafana.js';
import type { StoredSource } from '../state/rows.js';

const UNKNOWN_PLUGIN_LOGO = 'public/img/icn-datasource.svg';

/** An entry of the list, which lacks `version`, `secureJsonFields`, `basicAuthUser` and `withCredentials`. */
export function listView({ plugins }: Grafana, row: StoredSource): object {
  const plugin = plugins.get(row.type);
  return {
    id: row.id,
    uid: row.uid,
    orgId: row.orgId,
    name: row.name,
    type: plugin?.id ?? row.type,
    typeName: plugin?.name ?? row.type,
    typeLogoUrl: plugin?.logoUrl ?? UNKNOWN_PLUGIN_LOGO,
    access: row.access,
    url: row.url,
    user: row.user,
    database: row.database,
    basicAuth: row.basicAuth,
    isDefault: row.isDefault,
    jsonData: row.jsonData,
    readOnly: row.readOnly,
  };
}

export function fullView({ plugins, profile }: Grafana, row: StoredSource): object {
  const plugin = plugins.get(row.type);
  const setSecrets = Object.keys(row.secureJsonData).filter((key) => row.secureJsonData[key] !== '');
  return {
    id: row.id,
    uid: row.uid,
    orgId: row.orgId,
    name: row.name,
    type: plugin?.id ?? row.type,
    typeLogoUrl: profile.logoInSingleSource ? (plugin?.logoUrl ?? UNKNOWN_PLUGIN_LOGO) : '',
    access: row.access,
    url: row.url,
    user: row.user,
    database: row.database,
    basicAuth: row.basicAuth,
    basicAuthUser: row.basicAuthUser,
    withCredentials: row.withCredentials,
    isDefault: row.isDefault,
    jsonData: row.jsonData,
    secureJsonFields: Object.fromEntries(setSecrets.toSorted().map((key) => [key, true])),
    version: row.version,
    readOnly: row.readOnly,
    apiVersion: profile.hasApiVersion ? row.apiVersion : undefined,
  };
}

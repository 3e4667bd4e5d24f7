export const CANONICAL_TYPES: ReadonlyMap<string, string> = new Map([
  ['postgres', 'grafana-postgresql-datasource'],
  ['testdata', 'grafana-testdata-datasource'],
  ['phlare', 'grafana-pyroscope-datasource'],
]);

/** Grafana renamed three plugins, and answers with the new id whichever one was sent. */
export function canonicalType(type: string): string {
  return CANONICAL_TYPES.get(type) ?? type;
}

/** Grafana creates these without a URL, and then refuses every update that has none. */
const TYPES_THAT_NEED_A_URL = new Set([
  'alertmanager',
  'elasticsearch',
  'grafana-amazonprometheus-datasource',
  'grafana-azureprometheus-datasource',
  'grafana-postgresql-datasource',
  'graphite',
  'influxdb',
  'influxdb_08',
  'jaeger',
  'loki',
  'mssql',
  'mysql',
  'opentsdb',
  'prometheus',
  'tempo',
  'zipkin',
]);

export function needsUrl(type: string): boolean {
  return TYPES_THAT_NEED_A_URL.has(canonicalType(type));
}

export function isWellFormedUid(uid: string): boolean {
  return /^[\w-]{1,40}$/.test(uid);
}

export const MARKER_KEY = 'grafsync';

/** jsonData keys that Grafana sets or guards itself: never compared, and copied from live into every write. */
export const SERVER_OWNED_KEYS: readonly string[] = [
  'teamHttpHeaders',
  'prometheus-type-migration',
  'grafanaExternalId',
  'sigV4GrafanaExternalId',
  'usePerDatasourceExternalId',
  'sigV4UsePerDatasourceExternalId',
];

/** jsonData keys that Grafana's settings pages add on any save: left as they are, unless git declares them. */
export const UI_ADDED_KEYS: readonly string[] = ['pdcInjected'];

/** The jsonData keys that are not git's: never read from a file, compared or exported. */
export const RESERVED_KEYS: readonly string[] = [MARKER_KEY, ...SERVER_OWNED_KEYS];

/** Grafana's own SQL plugins, as against those built on its SQL SDK. */
export function isCoreSqlType(type: string): boolean {
  return ['grafana-postgresql-datasource', 'mysql', 'mssql'].includes(canonicalType(type));
}

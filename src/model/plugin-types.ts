const CANONICAL_TYPES = new Map([
  ['postgres', 'grafana-postgresql-datasource'],
  ['testdata', 'grafana-testdata-datasource'],
  ['phlare', 'grafana-pyroscope-datasource'],
]);

/** Grafana renamed three plugins, and answers with the new id whichever one was sent. */
export function canonicalType(type: string): string {
  return CANONICAL_TYPES.get(type) ?? type;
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

import type { Profile } from './profiles.js';

interface CatalogEntry {
  id: string;
  name: string;
  /** The id before Grafana 10, and an alias since. */
  oldId?: string;
  /** The first simulated major version in which the plugin has a backend, and a health check. */
  backendSince?: number;
  healthSince?: number;
}

export interface Plugin {
  /** The id in this Grafana version. */
  id: string;
  /** The current id, whatever the version. */
  kind: string;
  name: string;
  logoUrl: string;
  hasBackend: boolean;
  hasHealthCheck: boolean;
  /** Empty for a core plugin. */
  version: string;
}

const CATALOG: CatalogEntry[] = [
  { id: 'alertmanager', name: 'Alertmanager', backendSince: Infinity },
  { id: 'alexanderzobnin-zabbix-datasource', name: 'Zabbix' },
  { id: 'cloudwatch', name: 'CloudWatch' },
  { id: 'elasticsearch', name: 'Elasticsearch', healthSince: 10 },
  { id: 'grafana-amazonprometheus-datasource', name: 'Amazon Managed Service for Prometheus' },
  { id: 'grafana-athena-datasource', name: 'Amazon Athena' },
  { id: 'grafana-aurora-datasource', name: 'Amazon Aurora' },
  { id: 'grafana-azure-data-explorer-datasource', name: 'Azure Data Explorer Datasource' },
  { id: 'grafana-azure-monitor-datasource', name: 'Azure Monitor' },
  { id: 'grafana-bigquery-datasource', name: 'Google BigQuery' },
  { id: 'grafana-clickhouse-datasource', name: 'ClickHouse' },
  { id: 'grafana-dynamodb-datasource', name: 'DynamoDB' },
  { id: 'grafana-iot-sitewise-datasource', name: 'AWS IoT SiteWise' },
  { id: 'grafana-iot-twinmaker-datasource', name: 'AWS IoT TwinMaker' },
  { id: 'grafana-opensearch-datasource', name: 'OpenSearch' },
  { id: 'grafana-postgresql-datasource', name: 'PostgreSQL', oldId: 'postgres' },
  { id: 'grafana-pyroscope-datasource', name: 'Grafana Pyroscope', oldId: 'phlare' },
  { id: 'grafana-redshift-datasource', name: 'Amazon Redshift' },
  { id: 'grafana-testdata-datasource', name: 'TestData', oldId: 'testdata', healthSince: 10 },
  { id: 'grafana-timestream-datasource', name: 'Amazon Timestream' },
  { id: 'grafana-x-ray-datasource', name: 'X-Ray' },
  { id: 'graphite', name: 'Graphite', healthSince: 12 },
  { id: 'influxdb', name: 'InfluxDB' },
  { id: 'jaeger', name: 'Jaeger', backendSince: 12 },
  { id: 'loki', name: 'Loki', healthSince: 10 },
  { id: 'mssql', name: 'Microsoft SQL Server' },
  { id: 'mysql', name: 'MySQL' },
  { id: 'opentsdb', name: 'OpenTSDB', healthSince: 12 },
  { id: 'parca', name: 'Parca' },
  { id: 'prometheus', name: 'Prometheus', healthSince: 10 },
  { id: 'stackdriver', name: 'Google Cloud Monitoring' },
  { id: 'tempo', name: 'Tempo', healthSince: 12 },
  { id: 'yesoreyeram-infinity-datasource', name: 'Infinity' },
  { id: 'zipkin', name: 'Zipkin', backendSince: 12 },
];

/** These can be installed, and are not at first. */
const ON_OFFER = new Map([
  ['grafana-github-datasource', 'GitHub'],
  ['grafana-sentry-datasource', 'Sentry'],
  ['marcusolsson-csv-datasource', 'CSV'],
  ['redis-datasource', 'Redis'],
]);

/** Made up, and the same for every plugin that is not core. */
const OLDEST_VERSION = '1.0.0';
export const CATALOGUE_VERSIONS = [OLDEST_VERSION, '2.0.0', '2.1.0'];
export const UNSUPPORTED_VERSION = '3.0.0';

export function isCorePlugin(kind: string): boolean {
  return CATALOG.some(({ id }) => id === kind) && /^[a-z]+$|-(azure-monitor|postgresql|pyroscope|testdata)-/.test(kind);
}

export function nameInCatalogue(id: string): string | undefined {
  return ON_OFFER.get(id) ?? CATALOG.find((entry) => entry.id === id)?.name;
}

/** The plugins that a server starts with, by every type string that names one in this version. */
export function installedPlugins(profile: Profile): Map<string, Plugin> {
  const byType = new Map<string, Plugin>();
  for (const { id: kind, name, oldId = kind, backendSince = 0, healthSince = 0 } of CATALOG) {
    const id = profile.typeAliases ? kind : oldId;
    const plugin = {
      id,
      kind,
      name,
      logoUrl: `public/plugins/${id}/img/logo.svg`,
      hasBackend: profile.major >= backendSince,
      hasHealthCheck: profile.major >= healthSince,
      version: isCorePlugin(kind) ? '' : OLDEST_VERSION,
    };
    byType.set(id, plugin).set(oldId, plugin);
  }
  return byType;
}

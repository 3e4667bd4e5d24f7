import { STATUS_CODES } from 'node:http';
import type { Plugin } from '../plugins.js';
import type { StoredSource } from '../state/rows.js';
import { BackendError, type LoopbackClient, notSimulated } from './loopback-client.js';
import { callPrometheus, PROMETHEUS_KINDS } from './prometheus.js';
import { TESTDATA_KIND } from './testdata.js';

export interface Verdict {
  status: 'OK' | 'ERROR';
  message: string;
}

/** For plugins that speak HTTP: a path that a working backend answers with success. */
const PROBE_PATHS: Partial<Record<string, string>> = {
  'alexanderzobnin-zabbix-datasource': '',
  elasticsearch: '/_cluster/health',
  'grafana-opensearch-datasource': '/_cluster/health',
  'grafana-pyroscope-datasource': '/ready',
  graphite: '/render?target=constantLine(100)&format=json',
  influxdb: '/ping',
  jaeger: '/api/services',
  loki: '/loki/api/v1/labels',
  opentsdb: '/api/suggest?type=metrics',
  parca: '/',
  tempo: '/api/echo',
  'yesoreyeram-infinity-datasource': '',
  zipkin: '/api/v2/services',
};

export async function checkHealth(client: LoopbackClient, plugin: Plugin, source: StoredSource): Promise<Verdict> {
  try {
    return { status: 'OK', message: await probe(client, plugin, source) };
  } catch (error) {
    if (error instanceof BackendError) return { status: 'ERROR', message: error.message };
    throw error;
  }
}

async function probe(client: LoopbackClient, plugin: Plugin, source: StoredSource): Promise<string> {
  if (plugin.kind === TESTDATA_KIND) return 'Data source is working';
  if (PROMETHEUS_KINDS.includes(plugin.kind)) {
    await callPrometheus(client, source, 'query', { query: '1+1' });
    return 'Successfully queried the Prometheus API.';
  }
  const path = PROBE_PATHS[plugin.kind];
  if (path === undefined) throw notSimulated(source, `speak the protocol of ${plugin.name}`);
  const { status } = await client.send(source, { method: 'GET', path });
  if (status >= 300) throw new BackendError(`${plugin.name} answered ${status} ${STATUS_CODES[status] ?? ''}`);
  return 'Data source is working';
}

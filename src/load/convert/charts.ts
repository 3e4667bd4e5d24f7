import type { Findings } from '../findings.js';
import { fieldsOf, type Node, nodeAt, offsetOf, textOf } from '../yaml/tree.js';
import { isProvisioning, type Setting, settingsOf, SIDECAR } from './switches.js';

/** A chart whose templates add data sources that its values do not spell out. */
interface Chart {
  name: string;
  adds: string;
  /** Dotted paths that only its values have. */
  signs: string[];
  isAdding(setting: Setting): boolean;
}

const CHARTS: Chart[] = [
  {
    name: 'victoria-metrics-k8s-stack',
    adds: 'VictoriaMetrics',
    signs: ['defaultDatasources', 'vmsingle', 'vmcluster', `${SIDECAR}.createVMReplicasDatasources`],
    isAdding: isProvisioning,
  },
  {
    name: 'kube-prometheus-stack',
    adds: 'Prometheus',
    signs: [
      'prometheusOperator',
      'prometheus.prometheusSpec',
      'alertmanager.alertmanagerSpec',
      'grafana.additionalDataSourcesString',
      'grafana.forceDeployDatasources',
      'grafana.defaultDashboardsEnabled',
      ...['defaultDatasourceEnabled', 'isDefaultDatasource', 'uid', 'url', 'alertmanager'].map(
        (key) => `${SIDECAR}.${key}`,
      ),
    ],
    // This switch covers its Alertmanager too.
    isAdding: (setting) => isProvisioning(setting) && setting(`${SIDECAR}.defaultDatasourceEnabled`) !== false,
  },
  {
    name: 'loki-stack',
    adds: 'Loki',
    signs: [],
    isAdding: (setting) =>
      setting(`${SIDECAR}.enabled`) !== false &&
      (setting('loki.enabled') !== false || setting('prometheus.enabled') === true),
  },
];

/** One installation of a chart, as the search comes upon its parts. */
export interface Release {
  name: string;
  at: number;
  values?: Node;
}

/** The chart that `node` installs, in the words of Flux, Argo CD, Helmfile, Kustomize or Chart.yaml. */
function releaseIn(node: Node): Release | undefined {
  const isListed = nodeAt(node, 'repo') ?? nodeAt(node, 'repository');
  const paths = [
    ['chart'],
    ['chart', 'spec', 'chart'],
    ['chartRef', 'name'],
    ['chart', 'name'],
    ...(isListed ? [['name']] : []),
  ];
  const path = paths.find((keys) => textOf(node, ...keys) !== '');
  return (
    path && {
      name:
        textOf(node, ...path)
          .split('/')
          .at(-1) ?? '',
      at: offsetOf(node, path),
    }
  );
}

export function concernsGrafana(release: Release): boolean {
  return release.name.includes('grafana') || chartOf(release) !== undefined;
}

const isSign = (path: string, node?: Node) => (path.includes('.') ? node !== undefined : node?.kind === 'mapping');

const chartWith = (values: Node | undefined) =>
  CHARTS.find(({ signs }) => signs.some((path) => isSign(path, nodeAt(values, ...path.split('.')))));

const chartOf = ({ name, values }: Release) => CHARTS.find((chart) => chart.name === name) ?? chartWith(values);

/**
 * The release that starts at `node`, if one does, and the one that what it holds belongs to. `outer` learns its
 * values here. An umbrella chart keeps another's values under its name, which is `key`.
 */
export function enterRelease(node: Node, key: string, outer: Release | undefined): { own?: Release; inner?: Release } {
  const isInStack = outer !== undefined && chartOf(outer) !== undefined;
  const named = releaseIn(node);
  if (named && named.name !== outer?.name && !isInStack) return { own: named, inner: named };
  const isSubchart = CHARTS.some(({ name }) => name === key) && !isInStack;
  if (!isSubchart && nodeAt(node, 'grafana')?.kind !== 'mapping' && !chartWith(node)) return { inner: outer };
  if (outer && !outer.values && !isSubchart) outer.values = node;
  else if (!isInStack) {
    const own = { name: isSubchart ? key : '', at: node.at, values: node };
    return { own, inner: own };
  }
  return { inner: outer };
}

const RENDER = 'Convert the output of `helm template` instead, or use `grafsync export`.';

/** Their addresses, uids and number depend on the chart's version and the release's name, so they are not guessed. */
export function reportChartDefaults(release: Release, findings: Findings): void {
  const { at, values } = release;
  const chart = chartOf(release);
  const path = nodeAt(values, 'defaultDatasources') ? ['defaultDatasources'] : SIDECAR.split('.');
  const isSet = values && fieldsOf(values).has(path[0] ?? '');
  const place = isSet ? offsetOf(values, path) : at;
  if (chart?.isAdding(settingsOf(values))) {
    const message = `The ${chart.name} chart adds data sources of its own, such as ${chart.adds}, which are left out. ${RENDER}`;
    findings.warn('not-converted', message, place);
  } else if (!chart && nodeAt(values, 'grafana', 'additionalDataSources')) {
    const message = `A chart with additionalDataSources usually adds some of its own, which are left out. ${RENDER}`;
    findings.notice('not-converted', message, place);
  }
}

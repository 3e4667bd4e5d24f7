import { booleanFromText } from '../json-value.js';
import { listedUnder } from '../other-formats.js';
import { declaresUnder } from '../unread.js';
import { isNull, itemsOf, type Mapping, type Node, nodeAt, textOf } from '../yaml/tree.js';
import { mapping } from './fields.js';

export const SIDECAR = 'grafana.sidecar.datasources';

/** A chart's switch by its dotted path. Undefined leaves it at the chart's default. */
export type Setting = (path: string) => boolean | undefined;

export function settingsOf(values: Node | undefined): Setting {
  return (path) => booleanFromText(textOf(values, ...path.split('.')));
}

const FORCES = ['forceDeployDatasources', 'forceDeployDatasource', 'operator.datasourcesEnabled'];

/** Whether kube-prometheus-stack or victoria-metrics-k8s-stack writes its list of data sources at all. */
export function isProvisioning(setting: Setting): boolean {
  return (
    FORCES.some((path) => setting(`grafana.${path}`) === true) ||
    (setting('grafana.enabled') !== false && setting(`${SIDECAR}.enabled`) !== false)
  );
}

/** What the stack reads under `grafana`. The rest there is for Grafana's own chart. */
const STACK_LISTS = /^(additionalDataSources(String)?|deleteDatasources)$/;

const off = (path: string) => `These data sources are left out, because ${path} is false. Turn it on to convert them.`;

/** Why the tool that reads `node` makes no use of what stands under `key`. */
export function whyUnused(key: string, node: Mapping, parentKey: string): string | undefined {
  const replacement = key === 'values' && parentKey === 'helm' ? nodeAt(node, 'valuesObject') : undefined;
  if (replacement && !isNull(replacement)) {
    return 'These data sources are left out: Argo CD ignores values beside valuesObject. Move them there to convert them.';
  }
  const isGrafanas = parentKey === 'grafana';
  if (!isGrafanas && key !== 'defaultDatasources') return undefined;
  const setting = settingsOf(isGrafanas ? mapping(new Map([['grafana', { at: node.at, node }]]), node.at) : node);
  const isStacks = !isGrafanas || STACK_LISTS.test(key);
  if (isStacks && isProvisioning(setting)) return undefined;
  if (setting('grafana.enabled') === false) return off('grafana.enabled');
  return isStacks ? off(`${SIDECAR}.enabled`) : undefined;
}

/** Whether anything is lost by passing over `node`. Deletions, aliased lists and encrypted text count too. */
export function isWorthReporting(key: string, node: Node): boolean {
  return declaresUnder(key, node) || holdsList(key, node);
}

function holdsList(key: string, node: Node): boolean {
  if (node.kind !== 'mapping') return !!listedUnder(key) && (itemsOf(node).length > 0 || textOf(node) !== '');
  if (key === 'defaultDatasources') return itemsOf(node, 'extra').length > 0;
  return [...node.fields].some(([name, field]) => holdsList(name, field.node));
}

import { fieldsOf, itemsOf, type Node, nodeAt, textOf } from './yaml/tree.js';

export const SAVED_PLAN_KIND = 'grafsync-plan';

/** The formats that `grafsync convert` reads, as messages name them. */
export const FORMAT_NAMES = {
  operator: 'a grafana-operator resource',
  grizzly: 'a Grizzly resource',
  configMap: 'a Kubernetes ConfigMap',
  secret: 'a Kubernetes Secret',
  list: 'a Kubernetes List',
  helm: 'a Helm values file',
  api: "a saved answer of Grafana's API, or a gdg export",
};

export type OtherFormat = keyof typeof FORMAT_NAMES;

const KINDS = new Map<string, OtherFormat>([
  ['grafanadatasource', 'operator'],
  ['datasource', 'grizzly'],
  ['configmap', 'configMap'],
  ['secret', 'secret'],
  ['list', 'list'],
]);

/** As deep as `spec.values.<chart>.grafana` in a HelmRelease. */
const HELM_DEPTH = 4;

export function detectOtherFormat(root: Node): OtherFormat | undefined {
  if (nodeAt(root, 'datasources')?.kind === 'list') return undefined;
  const byKind = KINDS.get(textOf(root, 'kind').toLowerCase());
  if (byKind) return byKind;
  if (isFromApi(itemsOf(root)[0] ?? root)) return 'api';
  return helmSections(root).length > 0 ? 'helm' : undefined;
}

function isFromApi(node: Node): boolean {
  const has = (key: string) => nodeAt(node, key) !== undefined;
  return has('name') && has('type') && ['id', 'typeLogoUrl', 'readOnly', 'secureJsonFields'].some(has);
}

/**
 * What Helm values give Grafana: each file under the chart's `datasources`, as a mapping or as text, and
 * kube-prometheus-stack's `additionalDataSources` list.
 */
export function helmSections(values: Node, depth = HELM_DEPTH): Node[] {
  return [...fieldsOf(values)].flatMap(([key, { node }]) => {
    if (key === 'additionalDataSources' && node.kind === 'list') return [node];
    if (key !== 'datasources') return depth > 0 ? helmSections(node, depth - 1) : [];
    return [...fieldsOf(node).values()]
      .map((file) => file.node)
      .filter((file) => nodeAt(file, 'datasources') !== undefined || mentionsDatasources(textOf(file)));
  });
}

export function mentionsDatasources(text: string): boolean {
  return /(^|[{,])[ \t]*["']?(delete_?)?datasources["']?[ \t]*:/im.test(text);
}

import { decode } from './decode.js';
import { fieldsOf, itemsOf, type Node, nodeAt, textOf } from './yaml/tree.js';

export const SAVED_PLAN_KIND = 'grafsync-plan';

/** The formats that `grafsync convert` reads, as messages name them. */
export const FORMAT_NAMES = {
  operator: 'a grafana-operator resource',
  grizzly: 'a Grizzly resource',
  gcx: 'a gcx manifest',
  crossplane: 'a Crossplane resource',
  unknown: "another tool's DataSource resource",
  configMap: 'a Kubernetes ConfigMap',
  secret: 'a Kubernetes Secret',
  list: 'a Kubernetes List',
  helm: 'a Helm values file',
  api: "a saved answer of Grafana's API, or a gdg export",
};

export type OtherFormat = keyof typeof FORMAT_NAMES;

const WRAPPERS = new Map<string, OtherFormat>([
  ['configmap', 'configMap'],
  ['secret', 'secret'],
  ['list', 'list'],
]);

/** Several tools have a kind called DataSource. The group of its apiVersion says whose it is. */
const GROUPS = [
  [/^(grizzly\.grafana\.com(\/|$)|$)/, 'grizzly'],
  [/^([^/]*\.)?datasource\.grafana\.app(\/|$)/, 'gcx'],
  [/^([^/]*\.)?grafana\.(\w+\.)?crossplane\.io(\/|$)/, 'crossplane'],
] as const;

export type ResourceFormat = 'operator' | (typeof GROUPS)[number][1] | 'unknown';

/** Whose data source resource `node` says it is. */
export function resourceFormat(node: Node | undefined): ResourceFormat | undefined {
  const kind = textOf(node, 'kind').toLowerCase();
  if (kind === 'grafanadatasource') return 'operator';
  if (kind !== 'datasource') return undefined;
  return GROUPS.find(([group]) => group.test(textOf(node, 'apiVersion')))?.[1] ?? 'unknown';
}

/** A resource itself, as opposed to a mention of its kind in a selector or in a dashboard's query. */
export function isResource(node: Node): boolean {
  const has = (key: string) => nodeAt(node, key) !== undefined;
  const format = resourceFormat(node);
  return format !== undefined && has('spec') && (format === 'operator' || has('apiVersion') || has('metadata'));
}

/** As deep as `spec.values.<chart>.grafana` in a HelmRelease. */
const HELM_DEPTH = 4;

export function detectOtherFormat(root: Node): OtherFormat | undefined {
  if (nodeAt(root, 'datasources')?.kind === 'list') return undefined;
  const byKind = resourceFormat(root) ?? WRAPPERS.get(textOf(root, 'kind').toLowerCase());
  if (byKind) return byKind;
  if (isFromApi(root)) return 'api';
  return isHelmValues(root, HELM_DEPTH) ? 'helm' : undefined;
}

export function isFromApi(root: Node): boolean {
  const node = itemsOf(root)[0] ?? root;
  const has = (key: string) => nodeAt(node, key) !== undefined;
  return has('name') && has('type') && ['id', 'typeLogoUrl', 'readOnly', 'secureJsonFields'].some(has);
}

function isHelmValues(values: Node, depth: number): boolean {
  return [...fieldsOf(values)].some(([key, { node }]) => {
    if (key === 'additionalDataSources' && node.kind === 'list') return true;
    if (key !== 'datasources') return depth > 0 && isHelmValues(node, depth - 1);
    return [...fieldsOf(node).values()].some(
      (file) => nodeAt(file.node, 'datasources') !== undefined || SIGNS.test(textOf(file.node)),
    );
  });
}

/** What a key such as `datasources`, `additionalDataSourcesString` or `deleteDatasources` says it holds. */
export function listedUnder(key: string): 'entries' | 'deletions' | undefined {
  if (!/data[-_]?sources(string)?$/i.test(key)) return undefined;
  return /delete|remove|absent/i.test(key) ? 'deletions' : 'entries';
}

/** Such a key, the kind of a resource, or a setting that only a data source has. Quotes may be escaped. */
const SIGNS = new RegExp(
  [
    String.raw`(^|[{,]|\\n)[ \t]*(- +)?[\\"']{0,8}[\w-]{0,40}data[-_]?sources(string)?[\\"']{0,8}[ \t]*:`,
    String.raw`\bkind[\\"']{0,8}: *[\\"']{0,8}(grafana)?datasource(permission|cache|config|\b)`,
    String.raw`\baccess[\\"']{0,8}: *[\\"']{0,8}(proxy|direct)\b`,
    String.raw`\b(secure)?jsonData[\\"']{0,8}:`,
  ].join('|'),
  'im',
);

/** `text`, or what it encodes in base64, if that shows signs of data sources. */
export function declarationsIn(text: string): string | undefined {
  if (SIGNS.test(text)) return text;
  if (text.length < 16 || /[^\w+/=\s-]/.test(text)) return undefined;
  const decoded = decode(Buffer.from(text, 'base64'));
  return decoded.badOffset === undefined && SIGNS.test(decoded.text) ? decoded.text : undefined;
}

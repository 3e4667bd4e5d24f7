import { decode } from '../decode.js';
import type { Findings } from '../findings.js';
import { declarationsIn, listedUnder, resourceFormat } from '../other-formats.js';
import { type Field, fieldsOf, isBlank, itemsOf, type Mapping, type Node, nodeAt, textOf } from '../yaml/tree.js';
import { notCarried } from './candidate.js';
import { ANSIBLE, PULUMI, TERRAFORM, TERRAFORM_RESOURCE } from './programs.js';

const ELSEWHERE = 'Convert the rendered manifests instead, or use `grafsync export`.';
const PATCH = `This changes a data source, and convert does not apply it. ${ELSEWHERE}`;

/** Why all of `node` is left out, if it concerns data sources in a way that a file of ours cannot say. */
export function whyNodeIsLeftOut(node: Mapping): string | undefined {
  const type = textOf(node, 'type');
  if (type.startsWith('grafana_data_source')) return TERRAFORM;
  if (/^grafana:[\w/]+:DataSource/.test(type)) return PULUMI;
  if (resourceFormat(nodeAt(node, 'target'))) return PATCH;
  const isGrafanas = /grafana/.test(textOf(node, 'apiVersion')) && node.fields.has('spec');
  if (
    !isGrafanas ||
    resourceFormat(node) ||
    !/^(Grafana)?(DataSource(?!List$)|Correlation$)/i.test(textOf(node, 'kind'))
  )
    return undefined;
  return (
    "This resource sets a data source's permissions, caching or further settings, and is left out. " +
    'Keep it with the tool that applies it, or add what an entry can hold by hand.'
  );
}

const OPAQUE = /^\s*(ENC\[|\$|\{\{|[\w+/=]{40,}\s*$)/;

/** The same for what stands under `key`. */
export function whyFieldIsLeftOut(key: string, { node }: Field, parentKey: string): string | undefined {
  const text = textOf(node);
  const isSet = node.kind === 'list' ? node.items.length > 0 : fieldsOf(node).size > 0;
  if (/^(\w+\.\w+\.)?grafana_datasources?$|^grafana\.grafana\.datasource$/.test(key)) {
    if (isSet || /^(\w+=|\{\{)/.test(text)) return ANSIBLE;
  }
  if ((key.startsWith('grafana_data_source') && isSet) || TERRAFORM_RESOURCE.test(text)) return TERRAFORM;
  if ([key, text].some((path) => /^\S*datasources(\[\d+\]|\/(\d|-))/i.test(path))) return PATCH;
  if (/^patch(es\w*)?$/.test(key) && [node, ...itemsOf(node)].some((patch) => declarationsIn(textOf(patch))))
    return PATCH;
  if (listedUnder(parentKey) && /^(existing)?(secret|configMap)(Name)?$/i.test(key) && text !== '') {
    return 'The data sources in this Secret or ConfigMap are left out. Convert it too.';
  }
  const namesDatasources = listedUnder(key) !== undefined || (/datasource/i.test(key) && /\.(ya?ml|json)$/i.test(key));
  if (namesDatasources && OPAQUE.test(text) && declarationsIn(text) === undefined) {
    return 'These data sources are left out: they are encrypted, or another tool fills them in. Decrypt or render the file first.';
  }
  return undefined;
}

/** Mounts, generators and scripts name files that may well be among the inputs, so this is only a notice. */
export function notePointer({ text, at }: { text: string; at: number }, findings: Findings): void {
  if (!/provisioning\/datasources|datasources?[\w-]{0,40}\.ya?ml\b|\/api\/datasources(?![/\w])/i.test(text)) return;
  const message =
    'This points to data sources that stand elsewhere, and convert does not follow it. Convert their file too.';
  findings.notice('not-converted', message, at);
}

const isFilled = (node: Node) =>
  !isBlank(node) && (node.kind === 'scalar' || itemsOf(node).length + fieldsOf(node).size > 0);

/** What a deployment tool lays over the data sources in `node`, or over the values of a chart that has some. */
export function reportOverlays(node: Node, findings: Findings): void {
  for (const [key, field] of [...fieldsOf(node), ...fieldsOf(node, 'helm')]) {
    const isOverlay =
      /^(valuesFrom|valuesSecrets|(additionalV|v)alues?Files?|fileParameters|postRenderers|patches)$/.test(key);
    const namesFiles =
      /^(values|secrets)$/.test(key) && itemsOf(field.node).some((item) => /\.\w+$/.test(textOf(item)));
    if (!(isOverlay || namesFiles) || !isFilled(field.node)) continue;
    notCarried(`convert does not read this, and it may add or change data sources. ${ELSEWHERE}`, field.at, findings);
  }
}

/** The settings of Grafana's chart that bear on data sources. */
export function reportChartSettings(node: Mapping, key: string, entries: readonly Node[], findings: Findings): void {
  if (key !== 'grafana' && !nodeAt(node, 'sidecar', 'datasources') && ![...node.fields.keys()].some(listedUnder))
    return;
  const prune = node.fields.get('prune');
  if (prune && textOf(prune.node) === 'true') {
    const message = 'prune is left out. To delete what leaves git, set "prune: true" in grafsync.yaml, with an owner.';
    findings.warn('prune-ignored', message, prune.at);
  }
  const sidecar = fieldsOf(node, 'sidecar').get('datasources');
  if (sidecar && textOf(sidecar.node, 'enabled') === 'true') {
    const message = 'The sidecar also loads data sources from labelled ConfigMaps and Secrets. Convert those too.';
    findings.notice('not-converted', message, sidecar.at);
  }
  noteEnvironment(node, /^env($|From|ValueFrom|RenderSecret)|^extraSecretMounts$/, entries, findings);
}

/** The `keys` of `node` give Grafana the variables and files that `entries` may refer to. */
export function noteEnvironment(node: Node, keys: RegExp, entries: readonly Node[], findings: Findings): void {
  if (!entries.some(refersToVariables)) return;
  for (const [key, field] of fieldsOf(node)) {
    if (!keys.test(key) || !isFilled(field.node)) continue;
    const message = "This is left out. If the data sources' references take values from it, give grafsync the same.";
    findings.notice('not-converted', message, field.at);
  }
}

function refersToVariables(node: Node): boolean {
  if (node.kind === 'scalar') return /\$(\{?[A-Za-z]|__(env|file)\{)/.test(node.text);
  return (node.kind === 'list' ? node.items : [...node.fields.values()].map((field) => field.node)).some(
    refersToVariables,
  );
}

/** The files that a Secret or ConfigMap holds in base64, less those that it holds as text too. */
export function withReadableFiles(node: Mapping, findings: Findings): Mapping {
  const kind = textOf(node, 'kind').toLowerCase();
  const [textKey, packedKey] = kind === 'secret' ? ['stringData', 'data'] : ['data', 'binaryData'];
  const packed = node.fields.get(packedKey);
  if (!['secret', 'configmap'].includes(kind) || packed?.node.kind !== 'mapping') return node;
  const fields = new Map([...packed.node.fields].filter(([name]) => !fieldsOf(node, textKey).has(name)));
  for (const [name, file] of fields) {
    if (!/\.(ya?ml|json)$/i.test(name) || decode(Buffer.from(textOf(file.node), 'base64')).badOffset === undefined)
      continue;
    notCarried('This file is not UTF-8 text in base64. Decrypt or render it first.', file.at, findings);
    fields.delete(name);
  }
  return { ...node, fields: new Map(node.fields).set(packedKey, { ...packed, node: { ...packed.node, fields } }) };
}

/** Where a resource, or the one that it makes, is labelled for Grafana's sidecar. */
export function sidecarLabelIn(node: Node): number | undefined {
  return [[], ['spec', 'template'], ['spec', 'target', 'template']]
    .map((path) => fieldsOf(node, ...path, 'metadata', 'labels').get('grafana_datasource')?.at)
    .find((at) => at !== undefined);
}

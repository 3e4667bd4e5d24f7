import {
  type Json,
  type JsonObject,
  mapLeaves,
  type Path,
  textAt,
  toPointer,
  valueAt,
  withValueAt,
} from '../../model/json.js';
import { escapeTemplate } from '../../model/written-text.js';
import { toJson } from '../json-value.js';
import { itemsOf, offsetOf, textOf } from '../yaml/tree.js';
import { notCarried } from './candidate.js';
import type { Draft } from './draft.js';
import { replaceTemplates } from './templates.js';
import { referenceTo } from './variables.js';

function mapText(values: JsonObject, change: (text: string, path: Path) => string): JsonObject {
  return mapLeaves(values, (leaf, path) => (typeof leaf === 'string' ? change(leaf, path) : leaf));
}

/** The entry with `$` meaning what it means to us, and a variable for each value that another tool filled in. */
export function translateDollars(draft: Draft): JsonObject {
  if (draft.dialect === 'literal') return mapText(draft.values, escapeTemplate);
  let { values } = draft;
  if (draft.dialect === 'operator') values = fromOperator(draft);
  else if (draft.dialect !== 'provisioning') values = mapText(values, (text, path) => fromWrapper(draft, text, path));
  return mapText(values, (text, path) => replaceTemplates(draft, text, path));
}

/** Compose and Flux have more ways to write a default than we do. */
const SUBSTITUTION = /\$\$|\$\{([A-Za-z_]\w*):=([^{}]*)\}/g;
const COMPOSE_SUBSTITUTION = /\$\$|\$\{([A-Za-z_]\w*)(?::?[-=]([^{}]*)|:?\?[^{}]*)\}/g;
const DOLLARS = /\$+(\{?__(?!(?:env|file|vault)\{))?/g;

function fromWrapper({ dialect, node, findings }: Draft, text: string, path: Path): string {
  const ours = text.replace(
    dialect === 'compose' ? COMPOSE_SUBSTITUTION : SUBSTITUTION,
    (match, name?: string, fallback?: string) =>
      name === undefined ? match : referenceTo(fallback === undefined ? name : `${name}:-${fallback}`),
  );
  if (dialect === 'compose') {
    return ours.replace(DOLLARS, (match, macro?: string) =>
      macro ? `$$${macro}` : match.slice(0, Math.ceil(match.length / 2)),
    );
  }
  if (path[0] !== 'secureJsonData' && /\$\$(\{(?!__)\w+\}|\$|__(env|file)\{)/.test(ours)) {
    const message =
      'This $$ is kept, so Grafana gets one $ as text. If Flux substitutes variables in this file, ' +
      'it was an escape for Flux: write $ for each $$.';
    findings[dialect === 'flux' ? 'warn' : 'notice']('dollar-kept', message, offsetOf(node, path));
  }
  return ours;
}

interface Injection {
  path: string[];
  key: string;
  variable: string;
  at: number;
}

function injectionsOf({ resource, findings, variables }: Draft): Injection[] {
  return itemsOf(resource, 'spec', 'valuesFrom').map((node) => {
    const item = toJson(node, findings);
    const kind = valueAt(item, 'valueFrom', 'secretKeyRef') ? 'secretKeyRef' : 'configMapKeyRef';
    const [name = '', key = ''] = ['name', 'key'].map((field) => textOf(node, 'valueFrom', kind, field));
    const identity = [kind, textOf(resource, 'metadata', 'namespace'), name, key];
    return {
      path: textAt(item, 'targetPath')
        .split(/[.[\]]/)
        .filter(Boolean),
      key,
      variable: variables.nameFor(identity, [name, key]),
      at: node.at,
    };
  });
}

function fromOperator(draft: Draft): JsonObject {
  const injections = injectionsOf(draft);
  let values = mapText(draft.values, (text, path) => {
    const here = injections.filter((injection) => toPointer(injection.path) === toPointer(path));
    return translateOperatorText(draft, text, path, here);
  });
  for (const { path, variable, at } of injections) {
    const reference = referenceTo(variable);
    if (canFill(values, path)) values = withValueAt(values, path, reference);
    const message = textAt(values, ...path).includes(reference)
      ? `grafsync cannot read valuesFrom. Set the variable ${variable} to this value, or write another reference.`
      : 'This item of valuesFrom is left out: its target does not refer to its key. Put a reference there by hand.';
    notCarried(message, at, draft.findings);
  }
  return values;
}

const TEXT_FIELDS = ['url', 'user', 'database', 'basicAuthUser'];

function canFill(values: Json, path: string[]): boolean {
  const [root = ''] = path;
  const isField =
    path.length === 1 ? TEXT_FIELDS.includes(root) : path.length === 2 && /^(secureJ|j)sonData$/.test(root);
  return isField && (valueAt(values, ...path) ?? '') === '';
}

function translateOperatorText(draft: Draft, text: string, path: Path, injections: Injection[]): string {
  const note = (message: string) => draft.findings.notice('dollar-kept', message, offsetOf(draft.node, path));
  // Flux turns `$${KEY}` into the `${KEY}` that the operator fills.
  const unescaped = text.replace(
    /\$(\$\{([^{}$]*)\}|\$(\w+))/g,
    (match, inner: string, braced?: string, bare?: string) =>
      injections.some(({ key }) => key === (braced ?? bare)) ? inner : match,
  );
  return unescaped.replace(/\$\$(?=\{|__)|\$\{([^{}$]*)\}|\$(\w*)/g, (match, braced?: string, bare?: string) => {
    if (match === '$$') {
      note('$$ is kept as the escape for one $, as Flux reads it. Write $$$$ if Grafana must get two.');
      return match;
    }
    const injection = injections.find(({ key }) => key === (braced ?? bare));
    if (injection) return referenceTo(injection.variable);
    const substitution = /^(?!__)([A-Za-z_]\w*)(?::[-=](.*))?$/.exec(braced ?? '');
    if (!substitution) return escapeTemplate(match);
    const which = draft.resource ? ' that valuesFrom does not fill' : '';
    note(`A \${NAME}${which} is kept as a reference. Set its variable, or escape it as $$.`);
    const [, name = '', fallback] = substitution;
    return referenceTo(fallback === undefined ? name : `${name}:-${fallback}`);
  });
}

// Which workspaces an item, or one of its overrides, is for.
import type { Vars } from '../../model/declared.js';
import { listed } from '../../model/diagnostic.js';
import { fitsAnyOf } from '../../model/glob.js';
import type { Findings } from '../findings.js';
import { likelySpelling } from '../spelling.js';
import { shapeBelow, typeInfo } from '../type-catalog.js';
import { fieldsOf, itemsOf, type Mapping, type Node, textOf } from '../yaml/tree.js';
import { VARIANT_KEYS, variantKeyOf } from './template.js';

/** The workspace for which files are specialised. */
export interface Audience {
  name: string;
  /** The shared ones and its own. */
  vars: Vars;
  /** The names in grafsync.yaml, selected or not. Empty when it lists none. */
  configured: readonly string[];
}

const fitsOneOf = (glob: string, names: readonly string[]) => names.some(fitsAnyOf([glob]));

/** Whether `glob` means this workspace. One that means none is an error, because a typo must not prune. */
export function addresses(glob: string, at: number, audience: Audience, findings: Findings): boolean {
  // In {dev,prdo}, the one that fits must not hide the other.
  const [, before, choices = '', after] = /^(.*?)\{([\w.,-]*)\}(.*)$/.exec(glob) ?? [];
  const alternatives = before === undefined ? [glob] : choices.split(',').map((choice) => before + choice + after);
  const idle = alternatives.find((one) => !fitsOneOf(one, [audience.name, ...audience.configured]));
  if (idle !== undefined) {
    const { configured } = audience;
    const likely = likelySpelling(idle, configured);
    const known = configured.length > 0 ? `Choose from: ${listed(configured, 10)}.` : 'No grafsync.yaml lists any.';
    const advice = likely ? `Did you mean "${likely}"?` : known;
    findings.error('unknown-workspace', `No workspace matches "${idle.slice(0, 64)}". ${advice}`, at);
  }
  return fitsOneOf(glob, [audience.name]);
}

/** By the item's `workspaces`. */
export function existsIn({ fields }: Mapping, audience: Audience, findings: Findings): boolean {
  const field = fields.get('workspaces');
  if (!field) return true;
  const items = itemsOf(field.node);
  if (field.node.kind !== 'list' || items.some((item) => textOf(item) === '')) {
    const message = 'workspaces must be a list of names or globs, such as [dev, "prod*"]. For all, remove the key.';
    findings.error('invalid-value', message, field.at);
    return false;
  }
  return items.map((item) => addresses(textOf(item), item.at, audience, findings)).includes(true);
}

/** With such a key unread, a source would go where it is not meant, or as it is not meant. A warning is too little. */
export function refuseNearMisses(item: Mapping, audience: Audience, findings: Findings): void {
  for (const [key, { node, at }] of item.fields) {
    const meant = VARIANT_KEYS.includes(key) ? undefined : variantKeyOf(key);
    if (!meant) continue;
    const isLikely = node.kind !== 'scalar' && (meant === 'forEach' || audience.configured.length > 0);
    if (isLikely || holdsItsValue(meant, node, audience)) {
      const message = `This key is not read, so the entry would not be what you meant. Did you mean "${meant}"?`;
      findings.error('misspelt-key', message, at);
    }
  }
  const settings = typeInfo(textOf(item, 'type'))?.settings;
  for (const key of settings ? VARIANT_KEYS : []) {
    const field = fieldsOf(item, 'jsonData').get(key);
    if (field && !shapeBelow(settings, key) && holdsItsValue(key, field.node, audience)) {
      findings.error('misspelt-key', `"${key}" has no effect under jsonData. Move it up, beside name.`, field.at);
    }
  }
}

function holdsItsValue(key: string, node: Node, audience: Audience): boolean {
  if (key === 'forEach') return Array.isArray(audience.vars[textOf(node)]);
  const names = [...fieldsOf(node).keys(), ...[node, ...itemsOf(node)].map((item) => textOf(item))];
  return names.some((name) => fitsOneOf(name, audience.configured));
}

import type { Findings } from '../findings.js';
import { type Field, fieldsOf, isBlank, type Node, textOf } from '../yaml/tree.js';
import { notCarried } from './candidate.js';

export type Fields = Map<string, Field>;

export const mapping = (fields: Fields, at: number, flawed = false): Node => ({
  kind: 'mapping',
  at,
  flawed,
  reused: false,
  fields,
});
export const scalar = (text: string, at: number): Node => ({ kind: 'scalar', at, text, form: 'quoted' });

export function setDefault(fields: Fields, key: string, node: Node | undefined): void {
  if (node && textOf(node) !== '' && textOf(fields.get(key)?.node) === '') fields.set(key, { at: node.at, node });
}

/** Says that these secrets are set, which gives each a variable. */
export function markSecrets(fields: Fields, secrets: [key: string, at: number][]): void {
  const [, at] = secrets[0] ?? [];
  if (at === undefined) return;
  const marks = new Map(secrets.map(([key, at]) => [key, { at, node: scalar('true', at) }]));
  fields.set('secureJsonFields', { at, node: mapping(marks, at) });
}

export const isTrue = (node: Node | undefined, ...keys: string[]) => /^true$/i.test(textOf(node, ...keys));

export const LEFT_OUT = 'This setting is left out. Add what it stands for by hand.';
export const PAUSED =
  'This resource is paused, so Grafana may hold other settings. Its entry is not: read the plan before you apply it.';

/** `known` are the keys that are carried over, reported elsewhere, or of no consequence to a data source. */
export function reportOtherFields(node: Node | undefined, known: readonly string[], findings: Findings): void {
  for (const [key, field] of fieldsOf(node)) {
    if (!known.includes(key) && !isBlank(field.node)) notCarried(LEFT_OUT, field.at, findings);
  }
}

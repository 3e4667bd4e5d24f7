import { describePosition, type Diagnostic } from './diagnostic.js';
import { type Json, valueAt } from './json.js';
import { groupBy } from './memo.js';

/** One turn of a `forEach`. */
export interface LoopItem {
  /** Text, or a mapping of it. It is never expanded. */
  value: Json;
  /** How messages name it: its name in quotes, or else its number. */
  label: string;
  /** The length of its list. */
  among: number;
}

/** Inside a loop, `each` and `each.field` mean its item. Elsewhere they are variables like any other. */
export function isLoopName(name: string): boolean {
  return name === 'each' || name.startsWith('each.');
}

/** Undefined for a field that is missing or null. */
export function loopValue({ value }: LoopItem, name: string): Json | undefined {
  return valueAt(value, ...name.split('.').slice(1)) ?? undefined;
}

export interface LoopFinding {
  diagnostic: Diagnostic;
  each?: LoopItem | undefined;
  /** Its cause is one, however many lines meet it. */
  once?: boolean;
}

/** One message for what several items of a loop, or several uses of a variable, have in common. */
export function foldFindings(findings: readonly LoopFinding[]): Diagnostic[] {
  const groups = groupBy(findings, ({ diagnostic, once }) =>
    [once ? '' : describePosition(diagnostic), diagnostic.code, diagnostic.message].join(' '),
  );
  return [...groups.values()].flatMap((group) => {
    const [first] = group;
    if (!first) return [];
    const { diagnostic } = first;
    const others = new Set(group.map((finding) => describePosition(finding.diagnostic))).size - 1;
    const elsewhere = others > 0 ? ` It is used in ${others} more ${others === 1 ? 'place' : 'places'}.` : '';
    return { ...diagnostic, message: diagnostic.message + describeItems(group) + elsewhere };
  });
}

function describeItems(group: readonly LoopFinding[]): string {
  const [first] = group;
  if (!first?.each || group.some(({ each }) => !each)) return '';
  const more = new Set(group.map(({ each }) => each?.label)).size - 1;
  const isAboutTheEntry = first.diagnostic.severity !== 'error' && more + 1 === first.each.among;
  return isAboutTheEntry ? '' : ` This is for the item ${first.each.label}${more > 0 ? ` and ${more} more` : ''}.`;
}

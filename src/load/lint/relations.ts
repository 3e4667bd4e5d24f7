// Settings that depend on each other. The type schemas hold the relations, and docs/types.md describes their form.
import type { Code } from '../../model/codes.js';
import { describePath, type Json, type Path } from '../../model/json.js';
import { groupBy, remembered } from '../../model/memo.js';
import { isBlank, mayBeHeld, type Picture } from './picture.js';

/** On or filled in; off or absent; absent; one of these values; text that fits a pattern; or text that is one. */
type Test = boolean | null | Json[] | { matches: string } | { isRegex: boolean };

/** It has one of `needs`, `unread`, `foreign`, `broken` and `captured`. A field is a dotted path, as under `ignore`. */
export interface Relation {
  /** It holds where every test does. */
  when?: Record<string, Test>;
  /** A list or a numbered key, with `#` for the number. The relation holds for each, with that number for `#`. */
  each?: string;
  /** The first version of Grafana in which it holds, and the same on Amazon Managed Grafana. */
  since?: { grafana: [number, number]; amg: [number, number] };
  /** In `a|b`, either will do, and the first is advised. */
  needs?: string[];
  unread?: string[];
  /** Another plugin's or method's key, and the one that is read in its place. */
  foreign?: Record<string, string>;
  broken?: string;
  /** If it is set, it must be what the pattern of the first test captures. */
  captured?: string;
  /** What will not work. For `unread` it ends a sentence, and for that and `broken` it gives the way out. */
  message?: string;
  code?: Code;
  /** Set where the source may well work all the same. */
  notice?: true;
}

export interface Breach {
  severity: 'warning' | 'notice';
  code: Code;
  message: string;
  path: Path;
  /** Grafana may hold what git lacks. */
  mayBeHeld?: boolean;
}

const patterns = new Map<string, RegExp>();

/** What `picture` breaks of these relations. `since` is for the caller to judge. */
export function breachesOf(relations: readonly Relation[], picture: Picture): Breach[] {
  const breaches: Breach[] = [];
  for (const relation of relations) {
    const views = relation.each === undefined ? [picture] : picture.numbersOf(relation.each).map(picture.numbered);
    for (const view of views) if (holds(relation, view)) breaches.push(...judge(relation, view));
  }
  return breaches;
}

function holds({ when }: Relation, picture: Picture): boolean {
  for (const field in when) if (!passes(picture, field, when[field])) return false;
  return true;
}

function judge(relation: Relation, picture: Picture): Breach[] {
  const { needs, foreign, captured, message = '', code = 'doubtful-value' } = relation;
  if (needs) return unmetNeeds(relation, picture);
  if (foreign) return foreignFields(relation, picture);
  const broken = captured && differsFromCapture(captured, relation, picture) ? captured : relation.broken;
  if (broken) return [{ severity: severityOf(relation), code, message, path: picture.pathOf(broken) }];
  return unreadFields(relation, picture);
}

function differsFromCapture(field: string, { when = {} }: Relation, picture: Picture): boolean {
  const [source = '', test] = Object.entries(when)[0] ?? [];
  const text = picture.valueOf(source);
  if (typeof text !== 'string' || !test || typeof test !== 'object' || !('matches' in test)) return false;
  return passes(picture, field) && picture.valueOf(field) !== patternOf(test).exec(text)?.[1];
}

/** What Grafana may hold is a breach of its own, since it is settled later. */
function unmetNeeds(relation: Relation, picture: Picture): Breach[] {
  const { when = {}, each = 'type', needs = [], message, code } = relation;
  const unmet = needs.map((need) => need.split('|')).filter((choices) => choices.every(picture.lacks));
  if (unmet.length === 0) return [];
  const path = picture.pathOf(Object.keys(when).find(picture.sets) ?? each);
  return [...groupBy(unmet, (choices) => choices.some(mayBeHeld))].map(([isHeld, group]) => {
    const fields = group.map(([advised = '']) => advised);
    return {
      severity: severityOf(relation),
      code: code ?? codeOfLack(fields),
      message: `${message} Add ${named(picture, ...fields)}.`,
      path,
      mayBeHeld: isHeld,
    };
  });
}

function foreignFields(relation: Relation, picture: Picture): Breach[] {
  const { foreign = {}, code = 'foreign-setting' } = relation;
  return Object.keys(foreign)
    .filter(picture.sets)
    .map((field) => {
      const meant = foreign[field] ?? '';
      const isSpare = picture.sets(meant);
      const advice = isSpare ? 'Remove it.' : 'Write that in its place.';
      const message = `${named(picture, field)} has no effect: the plugin reads ${named(picture, meant)}. ${advice}`;
      return { severity: severityOf(relation, isSpare), code, message, path: picture.pathOf(field) };
    });
}

function unreadFields(relation: Relation, picture: Picture): Breach[] {
  const { when = {}, unread = [], code = 'unread-setting' } = relation;
  const idle = unread.filter(picture.sets);
  if (idle[0] === undefined) return [];
  // The first test is of the switch, and whoever writes that as false knows that it is off.
  const isMeant = picture.valueOf(Object.keys(when)[0] ?? '') === false;
  const message = `The plugin never reads ${named(picture, ...idle)} ${relation.message}`;
  return [{ severity: severityOf(relation, isMeant), code, message, path: picture.pathOf(idle[0]) }];
}

function severityOf({ notice }: Relation, isHarmless = false): Breach['severity'] {
  return notice || isHarmless ? 'notice' : 'warning';
}

/** "a, b and c". */
function named(picture: Picture, ...fields: string[]): string {
  const names = fields.map((field) => describePath(picture.pathOf(field)));
  return [names.slice(0, -1).join(', '), names.at(-1)].filter(Boolean).join(' and ');
}

function passes(picture: Picture, field: string, test: Test = true): boolean {
  return fits(picture.valueOf(field), test) && picture.knows(field);
}

function fits(value: Json | undefined, test: Test): boolean {
  if (test === null) return value === undefined || value === null;
  if (typeof test === 'boolean') return test !== isBlank(value);
  if (Array.isArray(test)) return test.includes(isBlank(value) ? null : (value ?? null));
  if (typeof value !== 'string') return false;
  return 'matches' in test ? patternOf(test).test(value) : test.isRegex === isRegex(value);
}

function patternOf({ matches }: { matches: string }): RegExp {
  return remembered(patterns, matches, () => new RegExp(matches));
}

function isRegex(text: string): boolean {
  try {
    // Browsers take flags and repeated names on a group, which older versions of Node do not.
    RegExp(text.replace(/\(\?([ims-]+:|<\w+>)/g, '('));
    return true;
  } catch {
    return false;
  }
}

function codeOfLack(fields: string[]): Code {
  if (fields.some((field) => field.startsWith('secureJsonData.'))) return 'missing-secret';
  return fields.includes('url') ? 'missing-url' : 'missing-setting';
}

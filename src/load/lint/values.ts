import type { Code } from '../../model/codes.js';
import { describePath, isJsonObject, type Json, type Path } from '../../model/json.js';
import { describeExpected } from '../schema-errors.js';
import { type Expectation, unnumbered } from '../type-catalog.js';
import { yamlNumber } from '../yaml/scalars.js';
import { holdsReference, type Subject } from './subject.js';

const TEXT_FIELDS = ['url', 'user', 'database', 'basicAuthUser'] as const;
const PLACEHOLDER = /\{\{[^{}]+\}\}/;
/** Query languages and legends have double braces of their own. */
const MAY_HOLD_BRACES = /(query|template|format|legend|alias|regex|expr|label|data)$|^name$/i;

/** Judges each value by itself. `isExpanded` says that those which `isDue` picks came from references. */
export function lintValues(
  { values, info, warn }: Subject,
  isDue: (value: Json, path: Path) => boolean,
  isExpanded = false,
) {
  const visit = (value: Json | undefined, expected: Expectation | undefined, path: Path): void => {
    if (value === undefined || value === null || value === '') return;
    if (isUnfilled(value, path, expected !== undefined)) {
      const message =
        'This holds a {{ placeholder }} that nothing fills in, so Grafana gets it as text. Write the value, or ${NAME}.';
      if (isDue(value, path)) warn('doubtful-value', message, path);
    } else if (expected && !fits(value, expected)) {
      if (!isDue(value, path)) return;
      const { code, advice } = misfit(value, expected, isExpanded);
      warn(code, `${describePath(path)} should be ${describe(expected)}${advice}`, path);
    } else if (Array.isArray(value)) {
      const key = Object.keys(expected?.items?.keys ?? {})[0];
      const isBare = (item: Json) => key !== undefined && typeof item === 'string' && item !== '';
      const first = value.find((item, index) => isBare(item) && isDue(item, [...path, index]));
      if (first !== undefined) {
        // Only a tag is safe to repeat: an item of another list may be a header, with its secret.
        const isTag = key === 'key' && !isExpanded && typeof first === 'string' && /^[\w.-]{1,40}$/.test(first);
        const example = `{ ${key}: ${isTag ? first : '...'} }`;
        warn('wrong-type', `Each item of ${describePath(path)} should be a mapping. Write it as ${example}.`, path);
      }
      value.forEach((item, index) => isBare(item) || visit(item, expected?.items, [...path, index]));
    } else if (isJsonObject(value)) {
      for (const [key, child] of Object.entries(value)) visit(child, expectedBelow(expected, key), [...path, key]);
    }
  };
  for (const field of TEXT_FIELDS) visit(values[field], {}, [field]);
  visit(values.jsonData, info?.expected, ['jsonData']);
}

function expectedBelow({ keys }: Expectation = {}, key: string): Expectation | undefined {
  if (!keys) return undefined;
  const name = Object.hasOwn(keys, key) ? key : unnumbered(key);
  return Object.hasOwn(keys, name) ? keys[name] : undefined;
}

/** In a nested or unknown setting, which may be a query or a link, only a value that is nothing else counts. */
function isUnfilled(value: Json, path: Path, isKnown: boolean): boolean {
  const placeholder = typeof value === 'string' && value.includes('{{') ? PLACEHOLDER.exec(value)?.[0] : undefined;
  if (placeholder === undefined || MAY_HOLD_BRACES.test(String(path.at(-1)))) return false;
  return placeholder === value || (isKnown && path.length <= 2);
}

function fits(value: Json, { type, enum: allowed, pattern }: Expectation): boolean {
  // A `$` that outlasts expansion is a variable of Grafana's.
  if (pattern && typeof value === 'string') return holdsReference(value) || new RegExp(pattern).test(value);
  return allowed?.includes(value) ?? type?.includes(Array.isArray(value) ? 'array' : typeof value) ?? true;
}

/** Values of another kind than the first are only put up with. */
function describe({ type, enum: allowed, title }: Expectation): string {
  if (title) return title;
  return describeExpected({
    params: { type, allowedValues: allowed?.filter((one) => typeof one === typeof allowed[0]) },
  });
}

function misfit(
  value: Json,
  { type, enum: allowed, pattern }: Expectation,
  isExpanded: boolean,
): { code: Code; advice: string } {
  const isBare = typeof value === 'number' || typeof value === 'boolean';
  const needsQuotes = isBare && !pattern && (type?.includes('string') || allowed?.includes(String(value)));
  const codeOfKind = pattern && typeof value === 'string' ? 'doubtful-value' : 'wrong-type';
  const code = allowed && !needsQuotes ? 'unknown-value' : codeOfKind;
  if (isExpanded) return { code, advice: ', but expands to something else. Correct what it refers to.' };
  if (needsQuotes) return { code, advice: '. Put the value in quotes.' };
  const isQuotedNumber = type?.includes('number') && typeof value === 'string' && yamlNumber(value) !== undefined;
  return {
    code,
    advice: isQuotedNumber ? '. Remove the quotes.' : '. Correct it, or the plugin may ignore it or fail.',
  };
}

import { fromPointer, type Json } from '../model/json.js';
import type { Findings } from './findings.js';
import { type Node, offsetOf } from './yaml/tree.js';

/** An error of ajv. It describes the schema and never holds the value. */
export interface SchemaError {
  instancePath: string;
  schemaPath: string;
  keyword: string;
  propertyName?: string;
  params: { type?: string | string[]; missingProperty?: string; allowedValues?: Json[] };
}

export interface Validator {
  (data: unknown): boolean;
  errors?: SchemaError[] | null;
}

/** What a place must hold. In a place, `*` stands for any index or key; a last `~` means the key itself. */
export type Rules = Readonly<Record<string, string>>;

const TYPE_NAMES: Record<string, string> = {
  string: 'text',
  number: 'a number',
  integer: 'a whole number',
  boolean: 'true or false',
  array: 'a list',
  object: 'a mapping',
};

/** What the schema wanted, to follow "must be". */
export function describeExpected({ params }: Pick<SchemaError, 'params'>): string {
  if (params.allowedValues) return `one of ${params.allowedValues.map((value) => JSON.stringify(value)).join(', ')}`;
  return [params.type ?? []]
    .flat()
    .flatMap((type) => TYPE_NAMES[type] ?? [])
    .join(' or ');
}

/** Reports where `value`, which was read from `node`, breaks the schema. `subject` names the whole. */
export function checkSchema(
  validate: Validator,
  value: Json | undefined,
  { node, subject, rules }: { node: Node; subject: string; rules: Rules },
  findings: Findings,
): void {
  if (validate(value)) return;
  for (const problem of validate.errors ?? []) {
    // A choice is explained once, as a whole, and a condition by what it then asks for.
    if (/\/(oneOf|anyOf)\//.test(problem.schemaPath) || ['if', 'propertyNames'].includes(problem.keyword)) continue;
    const path = fromPointer(problem.instancePath);
    const { propertyName, keyword, params } = problem;
    const at = offsetOf(node, propertyName === undefined ? path : [...path, propertyName]);
    if (keyword === 'required') {
      const key = params.missingProperty ?? '';
      const why = ruleAt(rules, [...path, key]);
      findings.error('missing-key', `The key "${key}" is missing${why ? `. ${why}` : ': add it.'}`, at);
    } else {
      const rule = ruleAt(rules, propertyName === undefined ? path : [...path, '~']);
      const name = path.findLast((key) => !/^\d+$/.test(key)) ?? subject;
      const expected =
        keyword === 'minLength' ? 'filled in' : describeExpected(problem).replace('text or a number', 'text');
      findings.error('invalid-value', rule ?? `${name} must be ${expected}.`, at);
    }
  }
}

function ruleAt(rules: Rules, path: string[]): string | undefined {
  const fits = (parts: string[]) =>
    parts.length === path.length && parts.every((part, i) => part === path[i] || (part === '*' && path[i] !== '~'));
  return Object.entries(rules).find(([place]) => fits(place === '' ? [] : place.split('.')))?.[1];
}

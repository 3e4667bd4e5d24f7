import { type Json, type JsonObject, listAt, textAt, valueAt } from '../../model/json.js';
import { groupBy, remembered } from '../../model/memo.js';
import { ANYTHING, combinations, type Pattern } from './pattern.js';

export interface Variable {
  name: string;
  /** What it has or offers. These may hold other variables. */
  values: string[];
  /** What `${name:text}` gives. */
  labels: string[];
  /** Only for a data source variable. */
  choice?: { type: string; regex: string; saved: string[]; savedNames: string[] };
}

const USE = /\$(\w+)|\[\[(\w+)(?::(\w+))?\]\]|\$\{(\w+)(\.[^:}]{1,200})?(?::([^}]{1,200}))?\}/g;
/** The formats that leave a single value as it is, once a URL is decoded. */
const PLAIN_FORMATS = ['', 'raw', 'text', 'value', 'csv', 'pipe', 'glob', 'regex', 'percentencode', 'uriencode'];
const MAX_DEPTH = 20;

/** `type` is the classic one, or schema 2's kind without its suffix. */
export function readVariable(type: string, fields: JsonObject): Variable {
  const name = textAt(fields, 'name');
  const query = textAt(fields, 'query') || textAt(fields, 'query', 'query');
  const options = type === 'datasource' ? [] : listAt(fields, 'options');
  const stored = (key: string) => [fields.current, ...options].flatMap((option) => texts(valueAt(option, key)));
  const having = (values: string[], labels = values): Variable => ({
    name,
    values: [...stored('value'), ...values, ...(fields.includeAll ? texts(fields.allValue) : [])],
    labels: [...stored('text'), ...labels],
  });

  if (type === 'datasource') {
    const choice = {
      type: textAt(fields, 'pluginId') || query,
      regex: textAt(fields, 'regex'),
      saved: stored('value'),
      savedNames: stored('text'),
    };
    return { ...having([ANYTHING]), choice };
  }
  if (type === 'custom' && fields.valuesFormat !== 'json') {
    // Each item is `value` or `label : value`.
    const items = query.split(/(?<!\\),/).map((item) => item.replaceAll('\\,', ',').split(' : '));
    const pick = (index: number) => items.map((item) => item.at(index)?.trim() ?? '');
    return having(pick(-1), pick(0));
  }
  const isFixed = type === 'constant' || ((type === 'textbox' || type === 'text') && query !== '');
  return having([isFixed ? query : ANYTHING]);
}

function texts(value: Json | undefined): string[] {
  return [value].flat().flatMap((item) => {
    const text = typeof item === 'number' ? String(item) : textAt(item);
    return text === '' || text === '$__all' ? [] : [text];
  });
}

/** The variables of one dashboard. Those of one name on several tabs count together. */
export class Scope {
  readonly #variables: ReadonlyMap<string, Variable[]>;
  readonly #isComplete: boolean;
  readonly #values = new Map<string, string[]>();

  /** Unless `isComplete`, the dashboard may define variables that were not read. */
  constructor(variables: readonly Variable[], isComplete: boolean) {
    this.#variables = groupBy(variables, ({ name }) => name);
    this.#isComplete = isComplete;
  }

  /** If `text` is one variable and nothing else: its definitions, and the values of those that pick no source. */
  alone(text: string): { name: string; values: string[] } | undefined {
    const [use] = usesIn(text);
    const variables = use?.whole === text && use.isPlain ? this.#variables.get(use.name) : undefined;
    if (!use || !variables) return undefined;
    const values = variables.flatMap((one) => (one.choice ? [] : use.format === 'text' ? one.labels : one.values));
    return { name: use.name, values };
  }

  /** All that `text` can become. In a regular expression, Grafana escapes the values. */
  pattern(text: string, { inRegex = false, depth = 0 } = {}): Pattern {
    const slots: string[][] = [];
    let end = 0;
    for (const use of usesIn(text)) {
      const values = this.#valuesOf(use, depth);
      const escapes = inRegex && (use.format === '' || use.format === 'regex');
      slots.push([text.slice(end, use.index)], values ? (escapes ? values.map(escaped) : values) : [use.whole]);
      end = use.index + use.whole.length;
    }
    return [...slots, [text.slice(end)]];
  }

  /** Undefined for a variable that does not exist, which Grafana leaves as text. */
  #valuesOf({ name, format, isPlain }: VariableUse, depth: number): string[] | undefined {
    const variables = this.#variables.get(name);
    // Grafana's own variables, such as `__org` and `__value`, depend on who looks and on the data.
    if (!variables) return name.startsWith('__') || !this.#isComplete ? [ANYTHING] : undefined;
    if (!isPlain || depth > MAX_DEPTH) return [ANYTHING];
    const key = format === 'text' ? 'labels' : 'values';
    return remembered(this.#values, `${key} ${name}`, () => {
      // This is what a variable that is made from itself finds.
      this.#values.set(`${key} ${name}`, [ANYTHING]);
      const written = new Set(variables.flatMap((variable) => variable[key]));
      return [...new Set([...written].flatMap((value) => combinations(this.pattern(value, { depth: depth + 1 }))))];
    });
  }
}

type VariableUse = ReturnType<typeof usesIn>[number];

function usesIn(text: string) {
  return [...text.matchAll(USE)].map((match) => {
    const [whole, bare, bracketed, bracketedFormat, braced, field, bracedFormat] = match;
    const format = bracketedFormat ?? bracedFormat ?? '';
    const isPlain = field === undefined && PLAIN_FORMATS.includes(format);
    return { whole, index: match.index, name: bare ?? bracketed ?? braced ?? '', format, isPlain };
  });
}

function escaped(value: string): string {
  return value.replaceAll(/[\\^$*+?.()|[\]{}/]/g, '\\$&');
}

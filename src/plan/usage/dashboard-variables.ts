import { type Json, type JsonObject, listAt, textAt, valueAt } from '../../model/json.js';

/** By name, the values that each variable of a dashboard has or offers. */
export type DashboardVariables = ReadonlyMap<string, readonly string[]>;

const VARIABLE = /\$\{(\w+)[^}]*\}|\[\[(\w+)[^\]]*\]\]|\$(\w+)/;
const MAX_COMBINATIONS = 1000;

export function currentValues(variable: Json): string[] {
  return [valueAt(variable, 'current', 'value')].flat().filter((value) => typeof value === 'string');
}

export function readVariables(dashboard: JsonObject): DashboardVariables {
  const entries = listAt(dashboard, 'templating', 'list').map((variable) => {
    const type = textAt(variable, 'type');
    const query = textAt(variable, 'query');
    // A custom variable lists `value` or `label : value`.
    const listed = type === 'custom' ? query.split(',').map((item) => item.replace(/^.* : /, '').trim()) : [];
    const fixed = type === 'constant' || type === 'textbox' ? [query] : [];
    // Any source of its type will do for a data source variable, so what it merely offers is not needed.
    const options = type === 'datasource' ? [] : listAt(variable, 'options').map((option) => textAt(option, 'value'));
    return [
      textAt(variable, 'name'),
      [...new Set([...currentValues(variable), ...listed, ...fixed, ...options])],
    ] as const;
  });
  return new Map(entries);
}

/** All that a reference such as `prom-${env}` can stand for. A variable that is not defined stays as text. */
export function interpolations(text: string, variables: DashboardVariables): string[] {
  const match = VARIABLE.exec(text);
  if (!match) return [text];
  const values = variables.get(match[1] ?? match[2] ?? match[3] ?? '') ?? [match[0]];
  const tails = interpolations(text.slice(match.index + match[0].length), variables);
  return values
    .flatMap((value) => tails.map((tail) => text.slice(0, match.index) + value + tail))
    .slice(0, MAX_COMBINATIONS);
}

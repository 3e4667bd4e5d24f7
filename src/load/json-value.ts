import { type Json, type JsonObject, setOwn } from '../model/json.js';
import type { Findings } from './findings.js';
import { type Shape, shapeBelow } from './type-catalog.js';
import { wordBoolean, yamlBoolean, yamlNumber } from './yaml/scalars.js';
import { isNull, type Node, type Scalar } from './yaml/tree.js';

/** Free-form data, such as jsonData. `shape` is what the type's schema expects there. */
export function toJson(node: Node, findings: Findings, shape?: Shape): Json {
  if (node.kind === 'scalar') return scalarValue(node, findings, shape);
  if (node.kind === 'list') {
    const itemShape = Array.isArray(shape) ? shape[0] : undefined;
    return node.items.map((item) => toJson(item, findings, itemShape));
  }
  const object: JsonObject = {};
  const keys = Array.isArray(shape) ? undefined : shape;
  for (const [key, field] of node.fields) setOwn(object, key, toJson(field.node, findings, shapeBelow(keys, key)));
  return object;
}

/** The boolean that text in a boolean setting is taken for. */
export function booleanFromText(text: string): boolean | undefined {
  return yamlBoolean(text) ?? wordBoolean(text);
}

function scalarValue(scalar: Scalar, findings: Findings, shape: Shape | undefined): Json {
  const { text, form, at } = scalar;
  if (form === 'string') return text;
  if (form === 'number') return yamlNumber(text) ?? text;
  if (isNull(scalar)) return null;
  const literal = form === 'plain' ? (yamlBoolean(text) ?? numberValue(scalar, findings, shape)) : undefined;
  if (literal !== undefined) return literal;
  const meant = shape === 'boolean' ? booleanFromText(text) : undefined;
  if (meant === undefined) return text;
  const message =
    'This setting is a boolean written as text. grafsync sends the boolean, but Grafana would keep the text. ' +
    'Write true or false, without quotes.';
  findings.warn('quoted-boolean', message, at);
  return meant;
}

/** `012345678901` and `1.10` are ids and versions, unless the schema says number. */
function numberValue({ text, at }: Scalar, findings: Findings, shape: Shape | undefined): number | undefined {
  const number = yamlNumber(text);
  if (number === undefined || String(number) === text) return number;
  if (shape !== 'number') return undefined;
  if (/^[-+]?0[0-7]+$/.test(text) && Math.abs(number) > 7) {
    const message = 'grafsync reads this number as decimal, but Grafana would read it as octal. Remove the leading 0.';
    findings.warn('ambiguous-number', message, at);
  }
  return number;
}

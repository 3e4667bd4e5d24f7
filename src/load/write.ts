import { Document, Pair, Scalar, stringify, YAMLMap, YAMLSeq } from 'yaml';
import { KEY_ORDER } from '../model/declared.js';
import { escapeUnicode, isJsonObject, type Json, type JsonObject, textAt } from '../model/json.js';
import { booleanFromText } from './json-value.js';
import { type Shape, shapeBelow, typeInfo } from './type-catalog.js';

/** Characters that some reader, or some editor, would not keep as they are. */
const UNPRINTABLE = /[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\uFEFF\uFFFD-\uFFFF]/u;
const UNESCAPED_BY_JSON = /[\u007F-\u009F\u2028\u2029\uFEFF\uFFFD-\uFFFF]/g;

/** What some version of YAML reads as a number, date, boolean, null or merge key. */
const NOT_TEXT = /^([-+.]*\d[\d_.:+-]*([eExXoObBtT ].*)?|[-+]?\.(inf|nan)|true|false|null|yes|no|on|off|y|n|~|<<|=)$/is;

/** A provisioning file that loads as exactly `content`. Strings are written as given, so callers escape `$`. */
export function formatSourceFile(
  content: { datasources: JsonObject[]; deleteDatasources?: JsonObject[] },
  comments: string[] = [],
): string {
  const root = new YAMLMap();
  root.add(new Pair('apiVersion', 1));
  if (content.deleteDatasources?.length) root.add(new Pair('deleteDatasources', itemList(content.deleteDatasources)));
  root.add(new Pair('datasources', itemList(content.datasources)));
  const body = new Document(root)
    .toString({ lineWidth: 0, doubleQuotedAsJSON: true, singleQuote: false })
    // These stand only in double quotes, where an escape is allowed.
    .replace(UNESCAPED_BY_JSON, escapeUnicode);
  const lines = comments.flatMap((comment) => comment.split(/\r\n?|\n/));
  return lines.map((line) => `${`# ${line.split(UNPRINTABLE).join(' ')}`.trimEnd()}\n`).join('') + body;
}

function itemList(items: JsonObject[]): YAMLSeq {
  const list = new YAMLSeq();
  list.items = items.map((item) => toNode(inOrderOf(KEY_ORDER, item), entryShape(textAt(item, 'type'))));
  return list;
}

/** The other keys follow, as they stand. */
export function inOrderOf(keys: readonly string[], object: JsonObject): JsonObject {
  const rank = (key: string) => (keys.includes(key) ? keys.indexOf(key) : keys.length);
  return Object.fromEntries(Object.entries(object).sort(([a], [b]) => rank(a) - rank(b)));
}

export function entryShape(type: string): Shape {
  return { jsonData: typeInfo(type)?.settings ?? 'any' };
}

/** Whether the loader would take this text for a boolean, even in quotes. */
export function needsTextTag(text: string, shape: Shape | undefined): boolean {
  return shape === 'boolean' && booleanFromText(text) !== undefined;
}

export function isPrintable(text: string): boolean {
  return !UNPRINTABLE.test(text);
}

/** Whether it can go without quotes, outside brackets. */
export function isPlainText(text: string): boolean {
  return stringify(textNode(text, false), { lineWidth: 0 }) === `${text}\n`;
}

/** As both JSON and YAML read it. */
export function doubleQuoted(text: string): string {
  return JSON.stringify(text).replace(UNESCAPED_BY_JSON, escapeUnicode);
}

function toNode(value: Json, shape: Shape | undefined): Scalar | YAMLMap | YAMLSeq {
  if (Array.isArray(value)) {
    const list = new YAMLSeq();
    list.items = value.map((item, index) => toNode(item, shapeBelow(shape, index)));
    return list;
  }
  if (isJsonObject(value)) {
    const map = new YAMLMap();
    map.items = Object.entries(value).map(
      ([key, child]) => new Pair(textNode(key, false), toNode(child, shapeBelow(shape, key))),
    );
    return map;
  }
  const node = typeof value === 'string' ? textNode(value, true) : new Scalar(value);
  // Without a tag, the loader would take these for a boolean and for text.
  if (typeof value === 'string' && needsTextTag(value, shape)) {
    node.tag = 'tag:yaml.org,2002:str';
  } else if (Object.is(value, -0)) {
    node.tag = 'tag:yaml.org,2002:float';
  }
  return node;
}

function textNode(text: string, mayBeBlock: boolean): Scalar {
  const node = new Scalar(text);
  if (mayBeBlock && isTidyBlock(text)) node.type = 'BLOCK_LITERAL';
  else if (UNPRINTABLE.test(text) || NOT_TEXT.test(text) || /^[\s\p{Cf}‘“„]|[\s\p{Cf}]$|^(---|\.\.\.|%)/u.test(text)) {
    node.type = 'QUOTE_DOUBLE';
  }
  return node;
}

/** Several lines, none of which depends on white space that an editor might trim. */
export function isTidyBlock(text: string): boolean {
  if (!text.includes('\n') || /^\s|[^\S\n]$|\n\n(?![^])/m.test(text.replace(/\n +(?=\S)/g, '\n'))) return false;
  return !UNPRINTABLE.test(text.replaceAll('\n', ''));
}

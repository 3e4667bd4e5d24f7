// JSON.parse rounds a number of many digits. A write that carries one through must not.
import { randomUUID } from 'node:crypto';
import type { DataSourceInput } from '../model/data-source.js';
import {
  forEachLeaf,
  type JsonObject,
  mapLeaves,
  parseJsonWithNumbersAsText,
  type Path,
  textAt,
  toPointer,
  valueAt,
} from '../model/json.js';

/** By JSON pointer, the digits of each number of `parsed` that may be rounded. It stands at `base` in `body`. */
export function findExactNumbers(parsed: JsonObject, body: string, base: Path): Record<string, string> | undefined {
  if (!/[:,[]\s*-?[\d.]{16}/.test(body)) return undefined;
  const written = valueAt(parseJsonWithNumbersAsText(body), ...base);
  const exact: Record<string, string> = {};
  forEachLeaf(parsed, (leaf, path) => {
    const digits = textAt(written, ...path);
    if (typeof leaf === 'number' && digits !== String(leaf)) exact[toPointer(path)] = digits;
  });
  return Object.keys(exact).length > 0 ? exact : undefined;
}

/** As JSON text, with those digits wherever `jsonData` still has the rounded number. */
export function stringifyExactly({
  exactNumbers,
  ...source
}: Omit<DataSourceInput, 'secureJsonData'> & { secureJsonData: object | undefined }): string {
  if (!exactNumbers || !source.jsonData) return JSON.stringify(source);
  const tag = randomUUID();
  const jsonData = mapLeaves(source.jsonData, (leaf, path) => {
    const digits = exactNumbers[toPointer(path)];
    return digits !== undefined && Number(digits) === leaf ? tag + digits : leaf;
  });
  return JSON.stringify({ ...source, jsonData }).replace(new RegExp(`"${tag}([\\d.eE+-]+)"`, 'g'), '$1');
}

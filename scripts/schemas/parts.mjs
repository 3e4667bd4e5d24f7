// Reads the type schemas. A part is a type's own schema, or a group that it takes in.
import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';

const SCHEMAS = new URL('../../schemas/', import.meta.url);
export const SUFFIX = '.schema.json';

export const readSchema = (path) => JSON.parse(readFileSync(new URL(path, SCHEMAS), 'utf8'));
export const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value, key)]));

/** `types` has the paths of each type's parts, and `parts` what each path holds: see `Part` in src/load/type-catalog.ts. */
export function readTypes() {
  const ids = readdirSync(new URL('types/', SCHEMAS))
    .filter((name) => name.endsWith(SUFFIX))
    .map((name) => posix.basename(name, SUFFIX))
    .sort();
  const types = Object.fromEntries(ids.map((id) => [id, [...new Set(pathsOf(`types/${id}${SUFFIX}`))]]));
  const paths = [...new Set(Object.values(types).flat())];
  return { types, parts: Object.fromEntries(paths.map((path) => [path, readPart(path)])) };
}

function pathsOf(path) {
  const groups = (readSchema(path).allOf ?? []).map(({ $ref }) => posix.join(posix.dirname(path), $ref));
  return [...groups.flatMap(pathsOf), path];
}

function readPart(path) {
  const { properties: { jsonData = {}, secureJsonData = {} } = {}, definitions } = readSchema(path);
  return {
    settings: keysOf(jsonData),
    secrets: Object.keys(keysOf(secureJsonData)),
    relations: definitions?.relations.const ?? [],
  };
}

function keysOf({ properties = {}, patternProperties = {} }) {
  const numbered = Object.entries(patternProperties).map(([key, value]) => [`${/\w+/.exec(key)[0]}#`, value]);
  return mapValues({ ...properties, ...Object.fromEntries(numbered) }, expectationOf);
}

/** Editors must accept a `$` reference in any setting. The command judges what a reference expands to. */
function expectationOf(schema) {
  if (schema.anyOf) return schema.anyOf[0];
  if (schema.pattern === '\\$') return { type: [schema.type[0]] };
  return {
    ...(schema.type && { type: [schema.type].flat() }),
    ...(schema.items && { items: expectationOf(schema.items) }),
    ...((schema.properties || schema.patternProperties) && { keys: keysOf(schema) }),
  };
}

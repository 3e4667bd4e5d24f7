// Makes schemas/by-type.schema.json: the command's warnings about settings, as far as JSON Schema can say them.
import { posix } from 'node:path';
import { mapValues, readTypes, SUFFIX } from './parts.mjs';

const BLANK = [null, '', false];
const REFERENCE = { type: 'string', pattern: '\\$' };
const SHARED = {
  set: { not: { enum: BLANK } },
  on: { not: { anyOf: [{ enum: BLANK }, REFERENCE] } },
  // With either key, the entry is not all that there is to know.
  whole: { not: { anyOf: [{ required: ['ignore'] }, { required: ['overrides'] }] } },
};
const defined = (name) => ({ $ref: `#/definitions/${name}` });

/** `aliases` maps each old plugin id to today's. */
export function editorSchema(aliases) {
  const { types, parts } = readTypes();
  const nameOf = (path) => posix.basename(path, SUFFIX) + (path.startsWith('groups/') ? '-group' : '');
  const dispatch = Object.entries(types).map(([id, paths]) => {
    const ids = [id, ...[...aliases].filter(([, current]) => current === id).map(([old]) => old)];
    const own = paths.map((path) => defined(nameOf(path)));
    return conditional(has(['type'], { enum: ids }), { allOf: [{ $ref: paths.at(-1) }, ...own] });
  });
  const checks = Object.fromEntries(Object.entries(parts).map(([path, part]) => [nameOf(path), checksOf(part)]));
  const definitions = Object.entries({ ...SHARED, ...checks }).map(([name, schema]) => `"${name}": ${oneLine(schema)}`);
  return `{
  "$schema": "http://json-schema.org/draft-07/schema#",
  "$comment": "Made from types/ and groups/ by scripts/schemas/editor.mjs. Do not edit.",
  "properties": ${oneLine({ type: { examples: Object.keys(types) } })},
  "allOf": [\n    ${dispatch.map(oneLine).join(',\n    ')}\n  ],
  "definitions": {\n    ${definitions.join(',\n    ')}\n  }
}\n`;
}

const oneLine = (value) => JSON.stringify(value, undefined, 1).replace(/,\n */g, ', ').replace(/\n */g, '');
// oxlint-disable-next-line unicorn/no-thenable -- JSON Schema's keyword
const conditional = (condition, consequence) => ({ if: condition, then: consequence });

function checksOf({ settings, secrets, relations }) {
  const misplaced = secrets.filter((key) => !key.endsWith('#')).map((key) => [key, false]);
  const jsonData = spelling(settings);
  const rules = relations.filter(isJudgedOffline).flatMap(rulesOf);
  return {
    properties: {
      jsonData: { ...jsonData, properties: { ...jsonData.properties, ...Object.fromEntries(misplaced) } },
      secureJsonData: spelling(Object.fromEntries(secrets.map((key) => [key, {}]))),
    },
    ...(rules.length > 0 && conditional(defined('whole'), { allOf: rules })),
  };
}

/** The lists are open, so a key is refused only where it is a known one in another case, or with underscores. */
function spelling(keys) {
  const names = Object.keys(keys).filter((key) => !key.endsWith('#'));
  if (names.length === 0) return {};
  const nested = Object.entries(keys).flatMap(([key, { items, keys: own }]) => {
    if (items?.keys) return [[key, { items: spelling(items.keys) }]];
    return own ? [[key, spelling(own)]] : [];
  });
  return {
    propertyNames: conditional({ pattern: `^(${names.map(inAnyCase).join('|')})$` }, { enum: names }),
    ...(nested.length > 0 && { properties: Object.fromEntries(nested) }),
  };
}

function inAnyCase(key) {
  return key
    .replace(/[-_.]|(?<=[a-z\d])(?=[A-Z])/g, ' ')
    .replace(/[a-z]/gi, (letter) => `[${letter.toLowerCase()}${letter.toUpperCase()}]`)
    .replaceAll(' ', '[-_.]?');
}

const isJudgedOffline = ({ notice, since, each }) => !notice && !since && !each;
const mayBeHeld = (field) => field.startsWith('secureJsonData.') || field === 'url' || field === 'basicAuthUser';

function pathOf(field) {
  const [root, ...rest] = field.split('.');
  return root === 'secureJsonData' ? [root, rest.join('.')] : [root, ...rest];
}

function has([key, ...rest], schema) {
  return { type: 'object', required: [key], properties: { [key]: rest.length > 0 ? has(rest, schema) : schema } };
}

function at([key, ...rest], schema) {
  return { properties: { [key]: rest.length > 0 ? at(rest, schema) : schema } };
}

const isSet = (field) => has(pathOf(field), defined('set'));

/** See `Relation` in src/load/lint/relations.ts. A reference fits no test, since its value is not known. */
function rulesOf({ when = {}, needs = [], unread = [], foreign = {}, broken }) {
  // A switch that is written as false makes a mere notice of what it leaves unread.
  const theSwitch = unread.length > 0 ? Object.keys(when)[0] : undefined;
  const tests = mapValues(when, (test, field) => {
    const path = pathOf(field);
    if (test === false) return at(path, { enum: field === theSwitch ? [null, ''] : BLANK });
    if (test === true) return mayBeHeld(field) ? isSet(field) : has(path, defined('on'));
    if (test.matches) return has(path, { type: 'string', pattern: test.matches, not: REFERENCE });
    return (test.includes(null) ? at : has)(path, { enum: test });
  });
  const needed = needs.map((need) => need.split('|')).filter((choices) => !choices.some(mayBeHeld));
  const demands = [
    ...needed.map((choices) => (choices.length > 1 ? { anyOf: choices.map(isSet) } : isSet(choices[0]))),
    ...[...unread, ...(broken ? [broken] : [])].map((field) => conditional(isSet(field), at(pathOf(field), false))),
    ...Object.entries(foreign).map(([field, meant]) =>
      conditional({ allOf: [isSet(field), { not: isSet(meant) }] }, at(pathOf(field), false)),
    ),
  ];
  const conditions = Object.values(tests);
  return conditions.length > 0 && demands.length > 0
    ? [conditional({ allOf: conditions }, { allOf: demands })]
    : demands;
}

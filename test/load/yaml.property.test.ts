import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { isAlias, isMap, isScalar, isSeq, parseAllDocuments, stringify, visit } from 'yaml';
import { decode } from '../../src/load/decode.js';
import { blankJsonComments } from '../../src/load/json-comments.js';
import { Findings, positionsIn } from '../../src/load/findings.js';
import { Loader } from '../../src/load/loader.js';
import { parseDocuments } from '../../src/load/yaml/parse.js';
import type { Node } from '../../src/load/yaml/tree.js';
import type { Diagnostic } from '../../src/model/diagnostic.js';
import { PROPERTY_TIMEOUT_MS, propertyOptions } from '../support/properties.js';
import { folderWith } from './support.js';

const REAL = `# Production
apiVersion: 1
x-base: &base
  type: prometheus
  access: proxy
deleteDatasources: [{ name: Old, orgId: 1 }, { uid: a }, { uid: b }, { uid: c }, { uid: d }]
datasources:
  - <<: *base
    name: Metrics # the default
    url: &url "http://metrics.example:9090"
    jsonData: { httpMethod: POST, keepCookies: [a, 'b', "c", d: e, [f], *url, !!str 1], timeout: 30 }

  # Logs
  - name: Logs
    type: loki
    ignore:
      - url
      - user
        # indented
      - database
      - >-
        basicAuth
      - jsonData.maxLines
      - isDefault
  - { <<: [*base], name: Short, url: *url }
  - name: Traces
    type: tempo
    secureJsonData:
      tlsCACert: |
        AAAA
        BBBB
    correlations:
      - label: Logs
        targetUID: logs
        config: { field: id, target: { expr: "$\${id}" } }
  - name: Last
    type: mysql
    checks:
      - query: { rawSql: SELECT 1 }
---
datasources:
- name: Second
  type: testdata
`;

const SIGNS = Array.from('\n\n\t ,:-?#"\'[]{}|>!&*%\\$');
const WORDS = ['\n  ', '\n  - ', '- ', ': ', '? ', ' # c\n', '&a ', '*a', '*base', '<<: ', '!t ', '__proto__', '~'];
const LINES = ['\n---\n', '\n...\n', '%YAML 1.2\n---\n', '%TAG !e! tag:e,2000:\n---\n', '!e!x ', ''];

const wellFormed = fc
  .tuple(
    fc.array(fc.jsonValue({ maxDepth: 3 }), { minLength: 4, maxLength: 9 }),
    fc.constantFrom('block', 'flow', 'any'),
    fc.constantFrom('PLAIN', 'QUOTE_DOUBLE', 'QUOTE_SINGLE', 'BLOCK_FOLDED'),
  )
  .map(([list, collectionStyle, defaultStringType]) =>
    stringify({ list, again: [list[0], list] }, { collectionStyle, defaultStringType, defaultKeyType: 'PLAIN' }),
  );

/** A few slips of the hand in a good file. */
function mutated(original: fc.Arbitrary<string>) {
  const slip = fc.tuple(fc.noBias(fc.nat()), fc.nat(3), fc.constantFrom(...SIGNS, ...WORDS, ...LINES));
  return fc.tuple(original, fc.array(slip, { maxLength: 4 })).map(([start, slips]) =>
    slips.reduce((text, [place, cut, typed]) => {
      const at = place % (text.length + 1);
      return text.slice(0, at) + typed + text.slice(at + cut);
    }, start),
  );
}

const plain = (node: Node): unknown =>
  node.kind === 'scalar'
    ? node.text
    : node.kind === 'list'
      ? node.items.map(plain)
      : new Map([...node.fields].map(([key, field]) => [key, plain(field.node)]));

function walk(text: string, tokensPerStep: number) {
  const diagnostics: Diagnostic[] = [];
  const work = parseDocuments(text, new Findings(positionsIn('a.yaml', text), diagnostics), tokensPerStep);
  let step = work.next();
  while (!step.done) step = work.next();
  return { values: step.value.map(plain), isRefused: diagnostics.some(({ severity }) => severity === 'error') };
}

/** What the library makes of the text in one go. Undefined where grafsync has a rule of its own. */
function libraryReading(text: string) {
  const documents = parseAllDocuments(text, { schema: 'failsafe', resolveKnownTags: false, merge: true });
  if (documents.some(({ errors }) => errors.some(({ code }) => code !== 'DUPLICATE_KEY'))) return { isRefused: true };
  let hasOwnRule = documents.length === 0 || documents.some(({ errors }) => errors.length > 0);
  for (const document of documents) {
    hasOwnRule ||= !isMap(document.contents) && !isSeq(document.contents);
    visit(document, {
      Pair: (_, { key, value }) => {
        const merged = isSeq(value) ? value.items : [value];
        const hasScalar = merged.some((node) => isScalar(isAlias(node) ? node.resolve(document) : node));
        const isOddMerge = isScalar(key) && key.source === '<<' && (hasScalar || key.tag !== undefined);
        hasOwnRule ||= !isScalar(key) || value === null || isOddMerge;
      },
      Node: (_, node, path) => {
        hasOwnRule ||= isAlias(node)
          ? path.includes(node.resolve(document)!)
          : isScalar(node) && !!node.tag && !node.source;
      },
    });
  }
  if (hasOwnRule) return undefined;
  try {
    return {
      isRefused: false,
      values: documents.map((document) => document.toJS({ mapAsMap: true, maxAliasCount: -1 })),
    };
  } catch {
    return { isRefused: true };
  }
}

it(
  'reads in steps what the library reads in one go, and refuses what it refuses',
  () => {
    const texts = mutated(fc.oneof(fc.constant(REAL), wellFormed));
    const property = fc.property(texts, fc.integer({ min: 1, max: 40 }), (text, tokensPerStep) => {
      const ours = walk(text, tokensPerStep);
      const theirs = libraryReading(text);
      fc.pre(theirs !== undefined);
      expect(ours.isRefused).toBe(theirs.isRefused);
      if (!ours.isRefused) expect(ours.values).toEqual(theirs.values);
    });
    fc.assert(property, propertyOptions(150));
  },
  PROPERTY_TIMEOUT_MS,
);

it(
  'never throws on a damaged file, and places every problem inside it',
  async () => {
    const cwd = folderWith({});
    const property = fc.asyncProperty(mutated(fc.constant(REAL)), async (text) => {
      writeFileSync(join(cwd, 'a.yaml'), text);
      const lines = text.split('\n');
      for (const { line = 0, column = 0 } of (await new Loader(cwd).load(['a.yaml'])).diagnostics) {
        expect(lines[line - 1]).toBeDefined();
        expect(column).toBeGreaterThan(0);
      }
    });
    await fc.assert(property, propertyOptions(100));
  },
  PROPERTY_TIMEOUT_MS,
);

it(
  'reads JSON with comments as JSON.parse reads it without, whatever its line ends',
  () => {
    const word = fc.string({ unit: fc.constantFrom('a', ' ', '/', '//', '/*', '*/', '"', '\\', ',', '\u20AC') });
    const comment = fc.constantFrom('', ' // "a\\', ' /* " */', ' /*\n// */', ' /*/ */');
    const property = fc.property(fc.array(word), comment, fc.constantFrom('\n', '\r\n', '\r'), (words, note, end) => {
      const text = JSON.stringify(words, null, 1).replaceAll('\n', `${note}\n`);
      const blanked = blankJsonComments(decode(Buffer.from(`\uFEFF${text.replaceAll('\n', end)}`)).text);
      expect(JSON.parse(blanked)).toEqual(words);
      expect(blanked.replace(/./g, ' ')).toBe(text.replace(/./g, ' '));
    });
    fc.assert(property, propertyOptions(200));
  },
  PROPERTY_TIMEOUT_MS,
);

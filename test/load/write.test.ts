import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Loader } from '../../src/load/loader.js';
import { formatSourceFile } from '../../src/load/write.js';
import type { Json } from '../../src/model/json.js';
import { folderWith } from './support.js';

const WORDS = [
  '<<',
  '__proto__',
  'yes',
  'true',
  'False',
  'null',
  '~',
  '0123',
  '1.10',
  '1_0',
  '0x1F',
  '1e3',
  '.inf',
  'a',
];
const SIGNS = [
  ' ',
  '\n',
  '\r',
  '\t',
  '\0',
  '\x1A',
  '\x85',
  '\u00A0',
  '\uFEFF',
  '\uD800',
  '---',
  '...',
  ': ',
  ' #',
  '- ',
];

const text = fc.oneof(
  fc.constantFrom(...WORDS, '', 'k'.repeat(1100)),
  fc.string({ unit: fc.constantFrom(...WORDS, ...SIGNS), maxLength: 5 }),
  fc.string({ unit: fc.constantFrom('a', ' ', '\n', '#', '-', '"'), maxLength: 8 }),
  fc.string(),
  fc.string({ unit: 'binary' }),
);
const key = fc.oneof(text, fc.constantFrom('tlsAuth', 'timeout', 'nodeGraph', 'enabled', 'keepCookies'));
const objectOf = <Value>(value: fc.Arbitrary<Value>) =>
  fc.array(fc.tuple(key, value), { maxLength: 5 }).map((pairs) => Object.fromEntries(pairs));
const { json } = fc.letrec<{ json: Json }>((tie) => ({
  json: fc.oneof(
    { maxDepth: 3 },
    text,
    fc.double({ noNaN: true, noDefaultInfinity: true }),
    fc.constantFrom(true, false, null, -0, 2 ** 53, 1e21),
    fc.array(tie('json'), { maxLength: 3 }),
    objectOf(tie('json')),
  ),
}));
const filled = text.filter((value) => value !== '');

describe('formatSourceFile', () => {
  it('writes a tidy file', () => {
    const shared = { on: 'yes' };
    const jsonData = { a: shared, b: shared, pem: 'one\n  two\n', long: 'word '.repeat(20).trim(), tlsAuth: 'true' };
    const content = { datasources: [{ jsonData, type: 'loki', name: 'A' }], deleteDatasources: [{ name: 'B' }] };
    expect(formatSourceFile(content, ['first\nsecond'])).toBe(`# first
# second
apiVersion: 1
deleteDatasources:
  - name: B
datasources:
  - name: A
    type: loki
    jsonData:
      a:
        "on": "yes"
      b:
        "on": "yes"
      pem: |
        one
          two
      long: ${jsonData.long}
      tlsAuth: !!str "true"
`);
  });

  it('loads as exactly what was written', async () => {
    const cwd = folderWith({});
    const entry = fc.record({
      name: filled,
      type: fc.constantFrom('tempo', 'acme'),
      uid: filled,
      url: text,
      jsonData: objectOf(json),
      secureJsonData: objectOf(filled),
    });
    await fc.assert(
      fc.asyncProperty(entry, text, async (written, comment) => {
        writeFileSync(join(cwd, 'a.yaml'), formatSourceFile({ datasources: [written] }, [comment]));
        const { files } = await new Loader(cwd).load(['a.yaml']);
        expect(files[0]?.entries.map(({ values }) => values)).toEqual([written]);
      }),
      { seed: 11, numRuns: 1500 },
    );
  });
});

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parse, stringify } from 'yaml';
import { Loader } from '../../src/load/loader.js';
import { folderWith, loadEntry, loadText } from './support.js';

const HEAD = 'apiVersion: 1\ndatasources:\n';
const repeat = (times: number, line: (index: number) => string) =>
  Array.from({ length: times }, (_, index) => line(index)).join('');
const entries = (times: number) => repeat(times, (i) => `  - name: S${i}\n    type: testdata\n`);

describe('anchors', () => {
  it('merges with own keys first, then earlier anchors', async () => {
    const { entry } = await loadEntry(
      'jsonData:\n  a: &a { x: 1, y: 1 }\n  b: &b { y: 2, z: 2 }\n  c: { x: 3, <<: [*a, *b] }\n  "<<": 4',
    );
    expect(entry?.jsonData).toMatchObject({ c: { x: 3, y: 1, z: 2 }, '<<': 4 });
  });

  it('uses one anchor hundreds of times, warns once and points at the anchor', async () => {
    const uses = repeat(600, (i) => `  - <<: *base\n    name: S${i}\n`);
    const { declared, found } = await loadText(
      `${HEAD}  - &base\n    name: A\n    type: testdata\n    protec: true\n${uses}`,
    );
    expect(declared).toHaveLength(601);
    expect(found).toEqual(['warning unknown-key 6']);
    expect(declared[600]?.values).toEqual({ name: 'S599', type: 'testdata' });
    expect(declared[600]?.locate(['name'])).toEqual({ file: 'a.yaml', line: 1206, column: 5 });
    expect(declared[600]?.locate(['type']).line).toBe(5);
  });

  it('refuses an alias inside its own anchor', async () => {
    expect(await loadEntry('jsonData: &a { b: *a }')).toMatchObject({ entries: [], found: ['error unknown-alias 6'] });
  });
});

describe('problems', () => {
  it('locates a path, or the nearest thing around it', async () => {
    const [entry] = (await loadEntry('jsonData:\n  list:\n    - a: 1\n      b: 2')).declared;
    expect(entry?.locate()).toEqual({ file: 'a.yaml', line: 3, column: 5 });
    expect(entry?.locate(['jsonData', 'list', 0, 'b'])).toMatchObject({ line: 9, column: 11 });
    expect(entry?.locate(['jsonData', 'absent', 'x'])).toMatchObject({ line: 6, column: 5 });
  });

  it('leaves out the entries with errors and keeps the others', async () => {
    const { entries, found } = await loadText(
      `${HEAD}  - { name: A, type: x, name: B }\n  - { name: C, type: x }\n  - { type: x }\n  - text\n---\n{`,
    );
    expect(entries).toEqual([{ name: 'C', type: 'x' }]);
    expect(found).toEqual([
      'error duplicate-key 3',
      'error missing-key 5',
      'error invalid-value 6',
      'error yaml-syntax 8',
    ]);
  });

  it('finds a syntax error deep in a long list, and blames only its document', async () => {
    const broken = `${HEAD}${entries(300)}  - name: "\\q"\n${entries(300)}`;
    const result = await loadText(`${HEAD}${entries(1)}---\n${broken}---\n${HEAD}${entries(2)}`);
    expect(result.found).toEqual(['error yaml-syntax 608']);
    expect(result.entries).toHaveLength(3);
  });

  it('does not pass over a tag', async () => {
    expect(await loadEntry('user: !Ref admin')).toMatchObject({
      entry: { user: 'admin' },
      found: ['warning unknown-tag 6'],
    });
    expect(await loadEntry('user: !admin')).toMatchObject({ entries: [], found: ['error unknown-tag 6'] });
  });

  it.each([
    '*CANARY',
    '!CANARY',
    '!CANARY x',
    '!e!CANARY x',
    '&CANARY',
    '#CANARY',
    '"\\CANARY"',
    '"\\uCANARY"',
    '"CANARY',
    '"a" CANARY',
    '@CANARY',
    '|CANARY',
    'a: CANARY',
    '{CANARY}',
    '[CANARY]',
    ']CANARY',
    '{{ CANARY }}',
    '{ CANARY: 1, CANARY: 2 }',
    'a\n  CANARY: [1]',
  ])('reports the secret %j without quoting it', async (secret) => {
    const { diagnostics } = await loadEntry(`secureJsonData:\n  password: ${secret}`);
    expect(diagnostics).not.toEqual([]);
    expect(JSON.stringify(diagnostics)).not.toMatch(/canary/i);
  });

  it.each([
    'secureJsonData: {password:CANARY}',
    'jsonData: {password:CANARY}',
    'secureJsonData: {password: a,CANARY}',
    'password=CANARY: 1',
    'access: CANARY',
    'jsonData: { password: CANARY, httpMethod: CANARY }',
    'secureJsonFields: { password: CANARY }',
    'ignore: [CANARY]',
  ])('reports %j without quoting the value', async (lines) => {
    const { diagnostics } = await loadEntry(lines);
    expect(diagnostics).not.toEqual([]);
    expect(JSON.stringify(diagnostics)).not.toMatch(/canary/i);
  });

  it('never throws, and positions every problem', async () => {
    const cwd = folderWith({});
    const pieces = [
      '\n',
      '\n  ',
      '\n    ',
      '- ',
      ': ',
      '? ',
      '&a ',
      '*a',
      '<<',
      '!t ',
      '{',
      '}',
      '[',
      ']',
      ',',
      '"',
      '|',
    ];
    const words = ['---', 'name', 'type', 'loki', 'jsonData', 'checks', 'correlations', '__proto__', '1'];
    const soup = fc.array(fc.constantFrom(...pieces, ...words), { maxLength: 25 });
    await fc.assert(
      fc.asyncProperty(soup, async (parts) => {
        writeFileSync(join(cwd, 'a.yaml'), `${HEAD}  - ${parts.join('')}`);
        const { diagnostics } = await new Loader(cwd).load(['a.yaml']);
        expect(diagnostics.filter(({ line, column }) => !line || !column)).toEqual([]);
      }),
      { seed: 7, numRuns: 1000 },
    );
  });
});

describe('large files', () => {
  it.each(['block', 'flow'] as const)('reads long %s lists as the library does in one go', async (collectionStyle) => {
    const rows = Array.from({ length: 400 }, (_, i) => [{ i, inner: [[i], { s: 'a\nb\n' }, {}] }, 'x', []]);
    const datasources = [1, 2, 3, 4].map((i) => ({ name: `S${i}`, type: 'x', jsonData: { rows } }));
    const text = stringify({ apiVersion: 1, datasources }, { collectionStyle }).replace(/i: \d+,?$/gm, '$& # note');
    expect((await loadText(text)).entries).toEqual(parse(text).datasources);
  });

  it('lets the event loop turn within one file', async () => {
    const loader = new Loader(folderWith({ 'a.yaml': HEAD + entries(20_000) }));
    let turns = 0;
    const count = () => {
      turns++;
      next = setImmediate(count);
    };
    let next = setImmediate(count);
    const { files } = await loader.load(['a.yaml']);
    clearImmediate(next);
    expect(files[0]?.entries).toHaveLength(20_000);
    expect(turns).toBeGreaterThan(3);
  });

  it('accepts 64 levels', async () => {
    expect((await loadEntry(`jsonData: { a: ${'['.repeat(64)}${']'.repeat(64)} }`)).found).toEqual([]);
  });
});

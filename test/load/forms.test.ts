import { describe, expect, it } from 'vitest';
import { loadText } from './support.js';

const CLEAN = `apiVersion: 1
datasources:
  - name: Métriques 📈
    type: prometheus
    url: http://host:9090
    isDefault: true
    jsonData:
      timeout: 30
    secureJsonData:
      basicAuthPassword: 0123
`;

const ENTRY = {
  name: 'Métriques 📈',
  type: 'prometheus',
  url: 'http://host:9090',
  isDefault: true,
  jsonData: { timeout: 30 },
  secureJsonData: { basicAuthPassword: '0123' },
};

const utf16 = (text: string) => Buffer.from(text, 'utf16le');
const utf32 = (text: string) => Buffer.from(Uint32Array.from(text, (point) => point.codePointAt(0) ?? 0).buffer);
const json = JSON.stringify({ apiVersion: 1, datasources: [ENTRY] }, null, '\t');

describe('files as they are saved', () => {
  it.each<[string, string | Buffer, string?]>([
    ['plain', CLEAN],
    ['a byte-order mark', `\uFEFF${CLEAN}`],
    ['UTF-16LE', utf16(`\uFEFF${CLEAN}`)],
    ['UTF-16BE', utf16(`\uFEFF${CLEAN}`).swap16()],
    ['UTF-16 without a mark', utf16(CLEAN)],
    ['UTF-32LE', utf32(`\uFEFF${CLEAN}`)],
    ['UTF-32BE', utf32(CLEAN).swap32()],
    ['CRLF', CLEAN.replaceAll('\n', '\r\n')],
    ['CR', CLEAN.replaceAll('\n', '\r')],
    ['empty documents and a directive', `%YAML 1.1\n---\n${CLEAN}...\n---\n# nothing\n---\n`],
    ['quoted booleans', CLEAN.replace('true', '"True"')],
    ['yes', CLEAN.replace('true', 'yes')],
    ['nulls', `${CLEAN}    user:\n    password:\n    uid: ~\n    correlations: null\n  -\ndeleteDatasources:\n`],
    [
      'API keys',
      `${CLEAN}    id: 4\n    orgId: 0\n    readOnly: false\n    secureJsonFields: { a: true }\n    version: 3`,
    ],
    ['JSON', json, 'a.json'],
    ['JSON with comments', `// top\n${json.replace('"type"', '/* a\nb */ // c\n"type"')}`, 'a.json'],
  ])('reads %s', async (_, content, name) => {
    expect(await loadText(content, name)).toMatchObject({ entries: [ENTRY], found: [] });
    expect((await loadText(content, name)).entries).toEqual([ENTRY]);
  });

  it('reads both spellings without an apiVersion, with one warning', async () => {
    const camel = CLEAN.replace('apiVersion: 1\n', '');
    const snake = camel.replace(/[a-z]+[A-Z]\w*(?<!Password):/g, (key) => key.replace(/[A-Z]/g, '_$&').toLowerCase());
    const result = await loadText(`${camel}---\n${snake}delete_datasources: [{ name: $OLD, org_id: 2 }]`);
    expect(snake).toContain('secure_json_data');
    expect(result.entries).toEqual([ENTRY, ENTRY]);
    expect(result.deletions).toEqual([{ name: '$OLD', orgId: 2 }]);
    expect(result.found).toEqual(['warning missing-api-version 1']);
  });

  it.each(['', '# nothing\n', '---\n', 'apiVersion: 1\n', 'apiVersion: 1\ndatasources:\n'])(
    'takes %j as empty',
    async (text) => {
      expect(await loadText(text)).toMatchObject({ entries: [], found: [] });
    },
  );

  it('refuses to guess a code page', async () => {
    const { diagnostics } = await loadText(Buffer.from(CLEAN, 'latin1'));
    expect(diagnostics).toMatchObject([
      { severity: 'error', code: 'bad-encoding', file: 'a.yaml', line: 3, column: 12 },
    ]);
  });

  it.each([
    ['```yaml\n' + CLEAN + '```\n', 'Markdown code fence'],
    [CLEAN.replace(': ', ':\u00A0'), 'no-break space'],
    [CLEAN.replaceAll('  ', '\t'), 'tabs'],
  ])('names the cause of a syntax error: %#', async (text, cause) => {
    expect((await loadText(text)).diagnostics[0]).toMatchObject({
      line: expect.any(Number),
      message: expect.stringContaining(cause),
    });
  });

  it('warns of characters pasted from a page', async () => {
    const { found } = await loadText(CLEAN.replace('Métriques 📈', '“A”').replace('0123', 'x\u00A0'));
    expect(found).toEqual(['warning pasted-character 3', 'warning pasted-character 10']);
  });
});

describe('the top level', () => {
  it.each([
    ['apiVersion: 1\ndataSources: [{ name: A, type: loki }]', 'warning unread-declarations 2'],
    ['apiVersion: 1\ndatasource: []', 'warning unread-declarations 2'],
    ['apiVersion: 1\ndatasources: []\nmore: [{ name: A, type: loki }]', 'warning unread-declarations 3'],
    ['spec:\n  datasources: [{ name: A }]', 'warning unread-declarations 1'],
    ['name: A\ntype: loki', 'warning unread-declarations 1'],
    ['apiVersion: 1\ndatasources:\nname: A\ntype: loki', 'warning unread-declarations 3'],
    ['- name: A\n  type: loki', 'error unread-declarations 1'],
    ['apiVersion: 1\ndatasources:\n  name: A\n  type: loki', 'error unread-declarations 2'],
    ['just words', 'error unread-declarations 1'],
    ['apiVersion: 1\nproviders: [{ name: A, type: file }]', 'warning no-datasources 1'],
    ['apiVersion: 2\ndatasources: []', 'warning unknown-api-version 1'],
    ['apiVersion: 1\nprune: true\ndatasources: []', 'warning prune-ignored 2'],
    ['apiVersion: 1\ndeleteDatasource: [{ name: A, uid: a }]', 'warning unknown-key 2'],
    ['apiVersion: 1\ndelete_datasources: [{ name: A }]\ndatasources: []', 'warning ignored-key 2'],
    ['apiVersion: 1\ndeleteDatasources: [{ orgId: 1 }]', 'error invalid-value 2'],
    ['apiVersion: v1\nkind: ConfigMap', 'error other-format 1'],
    ['[{ "id": 1, "name": "A", "type": "loki" }]', 'error other-format 1'],
    ['grafana:\n  datasources:\n    a.yaml:\n      datasources: []', 'error other-format 1'],
  ])('%j gives %s', async (text, expected) => {
    expect(await loadText(text)).toMatchObject({ entries: [], deletions: [], found: [expected] });
  });

  it('lets templates stand beside the list', async () => {
    const templates = 'base: &a { name: A, type: testdata }\nmore:\n  b: &b { name: B, type: testdata }\nx-note: 1\n';
    const { entries, found } = await loadText(`apiVersion: 1\n${templates}datasources: [*a, *b]`);
    expect(entries.map(({ name }) => name)).toEqual(['A', 'B']);
    expect(found).toEqual([]);
  });

  it('spells allowInUse for a deletion', async () => {
    const { deletions, diagnostics } = await loadText(
      'apiVersion: 1\ndeleteDatasources:\n  - { uid: 007, allowInUse: "true" }\n  - { name: B, allow_in_use: true }',
    );
    expect(deletions).toEqual([{ uid: '007', allowInUse: true }, { name: 'B' }]);
    expect(diagnostics).toMatchObject([{ line: 4, message: expect.stringContaining('"allowInUse"') }]);
  });
});

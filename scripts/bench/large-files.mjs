/** Every shape in which a file can be large. Each has the size that is just within the limits, and makes its text. */
const MIB = 2 ** 20;
const HEAD = 'apiVersion: 1\ndatasources:\n';
const ONE = `${HEAD}- name: A\n  type: prometheus\n  url: http://a.example\n`;

const times = (count, part) => Array.from({ length: count }, (_, index) => part(index)).join('');
const setting = (value) => `${ONE}  jsonData:\n    a: ${value}\n`;
const each = (count, lines) => HEAD + times(count, (i) => `- name: S${i}\n  type: testdata\n${lines}`);
/** `count` items, in lists short enough for the limit on items. */
const rows = (count, item) => `[${`[${`${item},`.repeat(1000)}],`.repeat(count / 1000)}]`;
const ordinary = (i) => ({
  name: `Source ${i}`,
  uid: `source-${i}`,
  type: 'prometheus',
  access: 'proxy',
  url: `http://backend-${i}.example:9090`,
  jsonData: { httpMethod: 'POST', timeInterval: '30s', httpHeaderName1: 'Authorization' },
  secureJsonData: { httpHeaderValue1: '${SET}' },
});
const block = (value, indent) =>
  Object.entries(value)
    .map(([key, v]) => `${indent}${key}:${typeof v === 'object' ? `\n${block(v, `${indent}  `)}` : ` ${v}\n`}`)
    .join('');
const entries = (count) => HEAD + times(count, (i) => `  - ${block(ordinary(i), '    ').trimStart()}`);
const json = (count, indent) =>
  JSON.stringify({ apiVersion: 1, datasources: Array.from({ length: count }, (_, i) => ordinary(i)) }, null, indent);
const pem = (bytes) => `|\n${`      ${'A'.repeat(64)}\n`.repeat(bytes / 71)}`;

export const SHAPES = {
  entries: [24_000, entries],
  'entries.json': [24_000, (n) => json(n, 2)],
  'one-line.json': [24_000, (n) => json(n)],
  'crlf-entries': [24_000, (n) => `# \u20AC\n${entries(n)}`.replaceAll('\n', '\r\n')],
  'short-entries': [25_000, (n) => each(n, '')],
  documents: [25_000, (n) => times(n, (i) => `---\n${HEAD}- { name: S${i}, type: testdata }\n`)],
  'entries-and-scalars': [25_000, (n) => each(n, `  jsonData: { a: [${'1,'.repeat(19)}] }\n`)],
  deletions: [49_000, (n) => `apiVersion: 1\ndeleteDatasources:\n${times(n, (i) => `- name: S${i}\n`)}`],
  certificates: [7000, (n) => each(n, `  secureJsonData:\n    tlsClientKey: ${pem(4400)}`)],
  'entries-with-keys': [
    13_000,
    (n) =>
      `# \u20AC\n${entries(n).replaceAll('${SET}\n', () => `\${SET}\n      tlsCACert: ${pem(2000).replaceAll('\n  ', '\n    ')}`)}`,
  ],
  plain: [4 * MIB - 9, (n) => setting('x'.repeat(n))],
  'single-quoted': [2 * MIB - 9, (n) => setting(`'${"''".repeat(n)}'`)],
  'double-quoted': [4 * MIB - 9, (n) => setting(`"${'x'.repeat(n)}"`)],
  'escapes.json': [2 * MIB - 9, (n) => JSON.stringify({ 'x-a': '\n'.repeat(n) })],
  literal: [4 * MIB - 9, (n) => setting(pem(n))],
  folded: [99_000, (n) => setting(`>\n${'      x\n'.repeat(n)}`)],
  digits: [4 * MIB - 9, (n) => setting(`${'1'.repeat(n)}x`)],
  url: [MIB - 9, (n) => `${HEAD}- { name: A, type: loki, url: "http://${'a:@='.repeat(n)}" }`],
  'quoted-values': [28, (n) => `${ONE}  jsonData:\n${times(n, (i) => `    k${i}: "${'x'.repeat(MIB)}"\n`)}`],
  'all-at-once': [
    14_000,
    (n) =>
      `${entries(n)}${`#${'\u20AC'.padEnd(MIB)}\n`.repeat(20)}  - { name: A, type: testdata, user: "${'x'.repeat(4 * MIB - 9)}" }\n`,
  ],
  keys: [49_000, (n) => `${ONE}  jsonData:\n${times(n, (i) => `    key${i}: 1\n`)}`],
  'keys-in-entries': [450, (n) => each(n, `  jsonData:\n${times(1000, (i) => `    k${i}: 1\n`)}`)],
  'long-keys': [28_000, (n) => `${ONE}  jsonData:\n${times(n, (i) => `    ${'k'.repeat(1000)}${i}: 1\n`)}`],
  'huge-key': [
    4 * MIB - 9,
    (n) => `${ONE}  ? ${'k'.repeat(n)}\n  : 1\n  jsonData:\n    ? ${'pass'.repeat(n / 4)}\n    : 1\n`,
  ],
  'under-long-key': [49_000, (n) => setting(`{ ${'k'.repeat(200)}: { ${times(n, (i) => `k${i}: $SET,`)} } }`)],
  tokens: [490_000, (n) => setting(rows(n, ' &a !!str 1 '))],
  scalars: [960_000, (n) => setting(rows(n, '1'))],
  lists: [243_000, (n) => setting(rows(n, '[]'))],
  mappings: [243_000, (n) => setting(rows(n, '{}'))],
  nesting: [190_000, (n) => setting(`${'['.repeat(90)}${rows(n, '1')}${']'.repeat(90)}`)],
  anchors: [780_000, (n) => setting(`[${times(n / 1000, (i) => `[${times(1000, (j) => `&a${i}-${j} 1,`)}],`)}]`)],
  aliases: [240, (n) => `x-a: &a ${rows(1000, '{}')}\n${each(n, '  jsonData: { a: *a }\n')}`],
  'aliased-secret': [135, (n) => `x-a: &a ${pem(MIB)}${each(n, '  secureJsonData: { tlsCACert: *a }\n')}`],
  'aliased-setting': [135, (n) => `x-a: &a ${pem(MIB)}${each(n, '  jsonData: { a: *a }\n')}`],
  merges: [480, (n) => `x-a: &a { ${times(1000, (i) => `k${i}: 1,`)} }\n${each(n, '  jsonData: { <<: *a }\n')}`],
  comments: [990_000, (n) => '# a comment\n'.repeat(n) + ONE],
  'comments-in-entry': [160_000, (n) => ONE + '  # a comment\n'.repeat(n)],
  'comments-after-blanks': [100_000, (n) => `${HEAD}-${'\n'.repeat(n)}? a\n${'\n'.repeat(n)}${' #\n'.repeat(n)}`],
  'comments.json': [700_000, (n) => `{${'/**/ '.repeat(n)}}`],
  returns: [990_000, (n) => '\r'.repeat(n)],
  'utf-32': [
    4 * MIB - 9,
    (n) => Buffer.concat([Buffer.from('fffe0000', 'hex'), Buffer.alloc(n * 4, 'ac200000', 'hex')]),
  ],
  warnings: [
    49,
    (n) =>
      each(
        n,
        times(1000, (i) => `  unknown${i}: 1\n`),
      ),
  ],
  errors: [49_000, (n) => `${ONE}  checks: [${'1,'.repeat(n)}]`],
  'errors-in-correlations': [24_000, (n) => `${ONE}  correlations: [${'{},'.repeat(n)}]`],
  'wrong-types': [49_000, (n) => `${ONE}  jsonData: { exemplarTraceIdDestinations: [${'{ name: [] },'.repeat(n)}] }`],
  'bad-escapes': [2 * MIB - 9, (n) => setting(`"${'\\q'.repeat(n)}"`)],
  'bad-long-line': [4 * MIB - 9, (n) => `a: "${',a'.repeat(n / 2)}" b`],
  references: [990, (n) => setting('${SET}'.repeat(n))],
  defaults: [120, (n) => setting(`${'${NOT_SET:-'.repeat(8)}x${'}'.repeat(8)}`.repeat(n))],
  braces: [4 * MIB - 9, (n) => setting(`$$${'{'.repeat(n)}`)],
  'references-in-values': [240_000, (n) => setting(rows(n, '$SET'))],
  'unset-references': [238_000, (n) => setting(rows(n, '$NOT_SET'))],
  'bad-references': [240_000, (n) => setting(rows(n, '"${"'))],
  correlations: [
    49_000,
    (n) => `${ONE}  uid: a\n  correlations:\n${times(n, (i) => `  - { label: L${i}, targetUID: a }\n`)}`,
  ],
  checks: [49_000, (n) => `${ONE}  checks:\n${times(n, (i) => `  - proxy: /p${i}\n`)}`],
  ignore: [
    49_000,
    (n) =>
      `${ONE}  ignore:\n${times(n, (i) => `  - jsonData.k${i}\n`)}  jsonData:\n${times(999, (i) => `    httpHeaderName${i}: A\n`)}`,
  ],
  secrets: [49_000, (n) => `${ONE}  secureJsonData:\n${times(n, (i) => `    key${i}: secret-${i}\n`)}`],
};

import { describe, expect, it } from 'vitest';
import { expectedKind } from '../../src/load/type-catalog.js';
import { loadEntry, loadText } from './support.js';

describe('values', () => {
  it.each<[string, object]>([
    ['uid: 0123\nuser: true\ndatabase: 1.10', { uid: '0123', user: 'true', database: '1.10' }],
    ['secureJsonData: { a: 0x1F, b: "", c: null, d: "null" }', { secureJsonData: { a: '0x1F', d: 'null' } }],
    ['basicAuth: "1"\nprotect: off\nisDefault: $D', { basicAuth: true, protect: false, isDefault: '$D' }],
    ['orgId: 2.0', { orgId: 2 }],
    ['orgId: "2"\naccess: $A', { orgId: 2, access: '$A' }],
    ['uid: ""\naccess: ""\norgId: 0\neditable: true', {}],
    ['correlations: []', { correlations: [] }],
    [
      'correlations: [{ uid: x, label: 1, targetUID: 007 }, { label: a, type: external }]',
      {
        correlations: [
          { label: '1', targetUID: '007' },
          { label: 'a', type: 'external' },
        ],
      },
    ],
    [
      'checks: [{ query: { expr: up }, minRows: 1 }, { proxy: "/a..b?c=../d" }]',
      { checks: [{ query: { expr: 'up' }, minRows: 1 }, { proxy: '/a..b?c=../d' }] },
    ],
    [
      'ignore: [url, jsonData, jsonData.a.b, secureJsonData.c]',
      { ignore: ['url', 'jsonData', 'jsonData.a.b', 'secureJsonData.c'] },
    ],
  ])('reads %j', async (lines, expected) => {
    const { entry, found } = await loadEntry(lines);
    expect(entry).toEqual({ name: 'A', type: 'prometheus', url: 'http://host', ...expected });
    expect(found).toEqual([]);
  });

  it.each<[string, unknown, string?]>([
    ['x: 012345678901', '012345678901'],
    ['x: 1.10', '1.10'],
    ['x: 0x1F', '0x1F'],
    ['x: 9007199254740993', '9007199254740993'],
    ['x: .inf', '.inf'],
    ['x: 2024-01-01', '2024-01-01'],
    ['x: yes', 'yes'],
    ['x: "true"', 'true'],
    ['x: -1.5', -1.5],
    ['x: True', true],
    ['x:', null],
    ['x: !!float 1.0', 1],
    ['timeout: 30.0', 30],
    ['timeout: 1_000', 1000],
    ['timeout: 030', 30, 'ambiguous-number'],
    ['timeout: .inf', '.inf', 'wrong-type'],
    ['tlsAuth: "false"', false, 'quoted-boolean'],
    ['tlsAuth: on', true, 'quoted-boolean'],
    ['tlsAuth: !!str true', 'true', 'wrong-type'],
  ])('reads %s in jsonData as %j', async (line, expected, code) => {
    const { entry, found } = await loadEntry(`jsonData:\n  ${line}`);
    expect(Object.values(entry?.jsonData ?? {})).toEqual([expected]);
    expect(found).toEqual(code ? [`warning ${code} 7`] : []);
  });

  it.each([
    ['isDefault: maybe', 'isDefault must be true, false or a reference'],
    ['orgId: main', 'orgId must be a whole number'],
    ['user: [a]', 'user must be text.'],
    ['jsonData: text', 'jsonData must be a mapping.'],
    ['secureJsonData: { a: { b: c } }', 'A secret must be text'],
    ['ignore: url', 'ignore must be a list.'],
    ['ignore: [name]', 'An item of ignore must be'],
    ['ignore: [secureJsonData]', 'An item of ignore must be'],
    ['ignore: [jsonData.]', 'An item of ignore must be'],
    ['checks: [{}]', 'either a query'],
    ['checks: [{ query: {}, proxy: /a }]', 'either a query'],
    ['checks: [{ proxy: /a, minRows: 1 }]', 'either a query'],
    ['checks: [{ query: {}, minrows: 1 }]', 'Did you mean "minRows"?'],
    ['checks: [{ proxy: api }]', 'must start with /'],
    ['checks: [{ proxy: /a/../b }]', 'no .. segment'],
    ['checks: [{ proxy: /%2e%2E }]', 'no .. segment'],
    ['correlations: [{ targetUID: a }]', '"label" is missing'],
    ['correlations: [{ label: a }]', '"targetUID" is missing'],
    ['correlations: [{ label: a, type: query }]', '"targetUID" is missing'],
    ['correlations: [{ label: a, type: link }]', 'query or external'],
  ])('refuses %j', async (lines, message) => {
    const { entries, diagnostics } = await loadEntry(lines);
    expect(entries).toEqual([]);
    expect(diagnostics).toMatchObject([{ severity: 'error', line: 6, message: expect.stringContaining(message) }]);
  });

  it('drops what Grafana ignores, and reads an unknown access as proxy', async () => {
    const { entry, found } = await loadEntry('password: a\nis_default: true\naccess: browser');
    expect(entry).toEqual({ name: 'A', type: 'prometheus', url: 'http://host', access: 'proxy' });
    expect(found).toEqual(['warning ignored-key 6', 'warning ignored-key 7', 'warning unknown-access 8']);
  });
});

describe('warnings', () => {
  it.each<[string, string, string, string?]>([
    ['jsonData: { sigv4AuthType: default }', 'misspelt-key', '"sigV4AuthType"'],
    ['jsonData: { httpHeadername2: X }', 'misspelt-key', '"httpHeaderName2"'],
    ['jsonData: { derivedFields: [{ datasourceUID: a }] }', 'misspelt-key', '"datasourceUid"', 'loki'],
    ['secureJsonData: { pasword: $A }', 'misspelt-key', '"password"', 'postgres'],
    ['jsonData: { timeout: 30s }', 'wrong-type', 'jsonData.timeout should be a number'],
    ['jsonData: { encrypt: false }', 'wrong-type', 'in quotes', 'mssql'],
    ['jsonData: { sslmode: prefer }', 'unknown-value', '"verify-full"', 'postgres'],
    ['jsonData: { secretKey: $A }', 'misplaced-secret', 'Move it to secureJsonData', 'cloudwatch'],
    ['jsonData: { apiToken: abc }', 'misplaced-secret', 'Every viewer', 'acme'],
    ['secureJsonFields: { password: a }', 'misplaced-secret', 'secureJsonData'],
    ['secureJsonData: { httpHeaderValue1: $A }', 'unnamed-header', 'httpHeaderName1'],
    ['timeInterval: 5s', 'ignored-key', 'under jsonData'],
    ['jsonData: { protect: true }', 'ignored-key', 'Move it up'],
    ['protected: true', 'unknown-key', '"protect"'],
    ['ingore: [url]', 'unknown-key', '"ignore"'],
    ['more: [{ name: B, type: loki }]', 'unread-declarations', 'inside another'],
    ['uid: my source', 'doubtful-uid', '40 letters'],
  ])('%j earns %s', async (lines, code, message, type) => {
    const { entries, diagnostics } = await loadEntry(lines, type);
    expect(entries).toHaveLength(1);
    expect(diagnostics).toMatchObject([
      { severity: 'warning', code, line: 6, message: expect.stringContaining(message) },
    ]);
  });

  it.each<[string, string?]>([
    ['jsonData: { sigv4AuthType: 1, timeout: soon }', 'acme'],
    ['jsonData: { timeout: $T, httpMethod: $M, tlsAuth: null, somethingNew: 1 }\nuid: ${A B}'],
    ['jsonData: { maxLines: 1000 }', 'loki'],
  ])('%j earns none', async (lines, type) => {
    expect((await loadEntry(lines, type)).found).toEqual([]);
  });

  it.each([
    ['type: loki', 'missing-url'],
    ['type: loki, url: "loki:3100"', 'doubtful-url'],
    ['type: loki, url: "http://loki:port"', 'doubtful-url'],
    ['type: postgres, url: "postgres://db"', 'doubtful-url'],
  ])('%j earns %s', async (fields, code) => {
    expect((await loadText(`apiVersion: 1\ndatasources: [{ name: A, ${fields} }]`)).found).toEqual([
      `warning ${code} 2`,
    ]);
  });
});

it.each<[string, (string | number)[], string | undefined]>([
  ['postgres', ['maxOpenConns'], 'number'],
  ['cloudwatch', ['logGroups', 0, 'accountId'], 'string'],
  ['tempo', ['nodeGraph', 'enabled'], 'boolean'],
  ['loki', ['httpHeaderName12'], 'string'],
  ['graphite', ['graphiteVersion'], 'string'],
  ['loki', ['maxLines'], undefined],
  ['loki', ['constructor'], undefined],
  ['constructor', ['timeout'], undefined],
])('expectedKind of %s at %j is %s', (type, path, kind) => {
  expect(expectedKind(type, path)).toBe(kind);
});

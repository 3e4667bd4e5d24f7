import { describe, expect, it } from 'vitest';
import { editorSchema } from '../../scripts/schemas/editor.mjs';
import { knownTypes, shapeBelow, typeInfo } from '../../src/load/type-catalog.js';
import { CODES } from '../../src/model/codes.js';
import { KEY_ORDER } from '../../src/model/declared.js';
import { CANONICAL_TYPES } from '../../src/model/plugin-types.js';
import { parseField } from '../../src/model/written-text.js';
import { compileSchema, readSchema } from './editor.js';
import { loadEntry } from './support.js';

const validateSources = compileSchema('datasources.schema.json');

describe('the schemas for editors', () => {
  it.each<[object, boolean]>([
    [
      { type: 'prometheus', isDefault: '$D', user: null, jsonData: { timeout: '${T}', httpMethod: '$M', other: 1 } },
      true,
    ],
    [{ type: 'acme', jsonData: { timeout: 'soon' } }, true],
    [{ type: 'prometheus', jsonData: { timeout: 'soon' } }, false],
    [{ type: 'postgres', jsonData: { sslmode: 'prefer' } }, false],
    [{ type: 'loki', ignore: ['name'] }, false],
    [{ type: 'loki', forEach: 'teams', workspaces: ['dev'], overrides: { prod: { url: null, jsonData: {} } } }, true],
    [{ type: 'loki', workspaces: 'dev' }, false],
    [{ type: 'loki', overrides: { prod: { ignore: ['name'] } } }, false],
    [{ type: 'loki', jsondata: {} }, false],
    [{ type: 'loki', id: 7, readOnly: true, secureJsonFields: {} }, true],
    [{ type: 'cloudwatch', jsonData: { assumeRoleARN: 'a' } }, false],
    [{ type: 'cloudwatch', jsonData: { assume_role_arn: 'a' } }, false],
    [{ type: 'cloudwatch', jsonData: { assumeRoleArn: 'a' } }, false],
    [{ type: 'cloudwatch', jsonData: { assumeRoleArn: 'arn:aws:iam::111122223333:role/a' } }, true],
    [{ type: 'cloudwatch', jsonData: { secretKey: 'a' } }, false],
    [{ type: 'loki', jsonData: { derivedFields: [{ datasourceUID: 'a' }] } }, false],
    [{ type: 'mysql', secureJsonData: { Password: '$A' } }, false],
    [{ type: 'postgres', overrides: { prod: { jsonData: { database: 'a' } } } }, true],
    [{}, false],
  ])('judge %j as %s', (entry, valid) => {
    expect(validateSources({ apiVersion: 1, datasources: [{ name: 'A', ...entry }] })).toBe(valid);
  });

  it('check grafsync.yaml', () => {
    const validate = compileSchema('config.schema.json');
    expect(validate({ owner: 'a', workspaces: { prod: { vars: { PORT: 5432 } } } })).toBe(true);
    expect(validate({ vars: { accounts: [{ id: '1' }, 'b'] } })).toBe(true);
    expect(validate({ workspaces: { prod: { tokn: 'a' } } })).toBe(false);
  });

  it('are made from the type schemas as they stand', async () => {
    await expect(editorSchema(CANONICAL_TYPES)).toMatchFileSnapshot('../../schemas/by-type.schema.json');
  });

  it('offer only keys that the loader knows', async () => {
    const keys = Object.keys(readSchema('entry.schema.json').properties).filter(
      (key) => !['name', 'type', 'url'].includes(key),
    );
    expect((await loadEntry(keys.map((key) => `${key}:`).join('\n'))).found).toEqual([]);
  });
});

describe.each(knownTypes())('the schema of %s', (type) => {
  const { settings, secrets, relations } = typeInfo(type)!;
  const exists = (field: string) => {
    const [root, ...keys] = parseField(field);
    if (keys.length === 0) return KEY_ORDER.includes(root);
    return keys.reduce(shapeBelow, root === 'jsonData' ? settings : secrets) !== undefined;
  };

  it('has relations of one kind each, about its own keys, and no two keys that pass for each other', () => {
    const codes = Object.values(CODES).flatMap(Object.keys);
    for (const { when = {}, each, needs, unread, foreign, broken, captured, message, code, ...rest } of relations) {
      expect([needs, unread, foreign, broken, captured].filter(Boolean)).toHaveLength(1);
      expect(message === undefined).toBe(foreign !== undefined);
      expect(['since', 'notice']).toEqual(expect.arrayContaining(Object.keys(rest)));
      expect(codes).toContain(code ?? 'missing-setting');
      const advised = [...(needs ?? []).map((need) => need.split('|')[0]), ...Object.values(foreign ?? {})];
      const fields = [...Object.keys(when), ...advised, ...(unread ?? []), ...[each, broken, captured].filter(Boolean)];
      const stranger = code === 'foreign-setting' && broken;
      expect(fields.filter((field) => field !== stranger && !exists(field))).toEqual([]);
    }
    // The editor would flag one of the two.
    const squashed = [...Object.keys(settings), ...Object.keys(secrets)].map((key) =>
      key.toLowerCase().replace(/[-_.]/g, ''),
    );
    expect(squashed.filter((key, index) => squashed.indexOf(key) !== index)).toEqual([]);
  });
});

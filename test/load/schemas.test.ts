import { readdirSync, readFileSync } from 'node:fs';
import { Ajv } from 'ajv';
import { describe, expect, it } from 'vitest';
import { loadEntry } from './support.js';

const SCHEMAS = new URL('../../schemas/', import.meta.url);
const read = (url: string | URL) => JSON.parse(readFileSync(new URL(url, SCHEMAS), 'utf8'));

/** Follows each `$ref` on disk, as an editor does. */
function compile(name: string) {
  const ajv = new Ajv({ strictTypes: false, loadSchema: async (url) => read(url) });
  return ajv.compileAsync({ $ref: new URL(name, SCHEMAS).href });
}

const validateSources = await compile('datasources.schema.json');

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
    [{}, false],
  ])('judge %j as %s', (entry, valid) => {
    expect(validateSources({ apiVersion: 1, datasources: [{ name: 'A', ...entry }] })).toBe(valid);
  });

  it('check grafsync.yaml', async () => {
    const validate = await compile('config.schema.json');
    expect(validate({ owner: 'a', workspaces: { prod: { vars: { PORT: 5432 } } } })).toBe(true);
    expect(validate({ vars: { accounts: [{ id: '1' }, 'b'] } })).toBe(true);
    expect(validate({ workspaces: { prod: { tokn: 'a' } } })).toBe(false);
  });

  it('reach every type from the entry point', () => {
    const reached = JSON.stringify(read('datasources.schema.json')).match(/(?<=types\/)[^"]+/g);
    expect(reached?.sort()).toEqual(readdirSync(new URL('types/', SCHEMAS)).sort());
  });

  it('offer only keys that the loader knows', async () => {
    const keys = Object.keys(read('entry.schema.json').properties).filter(
      (key) => !['name', 'type', 'url'].includes(key),
    );
    expect((await loadEntry(keys.map((key) => `${key}:`).join('\n'))).found).toEqual([]);
  });
});

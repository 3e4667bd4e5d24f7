import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { plan, validate } from '../../src/index.js';
import { convertFiles } from '../../src/load/convert/index.js';
import { Loader } from '../../src/load/loader.js';
import { shapeBelow, typeInfo } from '../../src/load/type-catalog.js';
import type { Diagnostic } from '../../src/model/diagnostic.js';
import { sandboxForTest } from '../support/cli.js';
import { folderWith, loadText } from './support.js';

const corpus = process.env.GRAFSYNC_CORPUS ?? '';
const REASON = 'GRAFSYNC_CORPUS does not name a folder of real files';
/** The registry's names for numbered keys, such as httpHeaderName1. */
const NUMBERED = ['httpHeaders', 'secureQuery'];

const filesIn = (folder: string) =>
  readdirSync(join(corpus, folder))
    .filter((name) => /\.(yaml|json)$/.test(name))
    .map((name) => join(folder, name));
const errorsIn = (diagnostics: Diagnostic[]) => diagnostics.filter(({ severity }) => severity === 'error');

describe('real files', () => {
  it('loads every provisioning file, with the settings that it holds', async ({ skip }) => {
    skip(!corpus, REASON);
    for (const path of filesIn('provisioning')) {
      const { files, diagnostics } = await new Loader(corpus).load([path]);
      const written: { name: string; jsonData?: object }[] = parse(
        readFileSync(join(corpus, path), 'utf8'),
      ).datasources;
      expect(errorsIn(diagnostics), path).toEqual([]);
      expect(
        files[0]?.entries.map(({ values }) => [values.name, values.jsonData]),
        path,
      ).toEqual(written.map(({ name, jsonData }) => [name, jsonData ?? undefined]));
    }
  });

  // A model judged each line of this record to be true, by the plugins' docs and source. No person has, and no server.
  // Each file meets an empty workspace, so a link to a source of another file dangles.
  it('earn the recorded warnings and no others', async ({ skip }) => {
    skip(!corpus, REASON);
    const sandbox = await sandboxForTest();
    const options = { cwd: folderWith({}), env: { GRAFANA_URL: sandbox.url, GRAFANA_TOKEN: sandbox.token } };
    const record: string[] = [];
    for (const path of filesIn('provisioning').sort()) {
      const paths = [join(corpus, path)];
      const reports = [await validate({ ...options, paths }), await plan({ ...options, paths, skipSecrets: true })];
      const warnings = reports
        .flatMap(({ diagnostics }) => diagnostics)
        // That one is about the sandbox, and not about the file.
        .filter(({ severity, code }) => severity === 'warning' && code !== 'plugin-not-installed');
      record.push(...new Set(warnings.map(({ line, code }) => `${path}:${line} ${code}\n`)));
    }
    await expect(record.join('')).toMatchFileSnapshot('corpus-warnings.txt');
  }, 60_000);

  it("have a schema for each of the registry's plugins, with all its keys and secrets", ({ skip }) => {
    skip(!corpus, REASON);
    const unknown = filesIn('dsconfig').flatMap((path) => {
      const { pluginType, fields } = JSON.parse(readFileSync(join(corpus, path), 'utf8'));
      const info = typeInfo(pluginType);
      if (!info) return pluginType;
      const isKnown = ({ target, section, key }) =>
        target === 'secureJsonData'
          ? shapeBelow(info.secrets, key)
          : target !== 'jsonData' ||
            NUMBERED.includes(key) ||
            shapeBelow(info.settings, (section ?? key).split('.')[0]);
      return fields.filter((field) => !isKnown(field)).map(({ key }) => `${pluginType} ${key}`);
    });
    // These three are examples for plugin authors.
    expect(unknown).toEqual(['hello', 'helloworld', 'mock'].map((name) => `grafana-${name}-datasource`));
  });

  it('points every other format to convert, whose output loads', async ({ skip }) => {
    skip(!corpus, REASON);
    for (const path of filesIn('other-formats')) {
      expect((await new Loader(corpus).load([path])).diagnostics, path).toMatchObject([
        { code: 'other-format', message: expect.stringContaining(`grafsync convert ${path}`) },
      ]);
      const converted = await convertFiles(corpus, [path]);
      const loaded = await loadText(converted.yaml);
      expect(errorsIn([...converted.diagnostics, ...loaded.diagnostics]), path).toEqual([]);
      expect(loaded.entries, path).not.toEqual([]);
    }
  });
});

import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { convertFiles } from '../../src/load/convert/index.js';
import { Loader } from '../../src/load/loader.js';
import type { Diagnostic } from '../../src/model/diagnostic.js';
import { loadText } from './support.js';

const corpus = process.env.GRAFSYNC_CORPUS ?? '';
const REASON = 'GRAFSYNC_CORPUS does not name a folder of real files';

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

import { chmodSync, symlinkSync } from 'node:fs';
import { join, relative } from 'node:path';
import { describe, expect, it } from 'vitest';
import { Loader } from '../../src/load/loader.js';
import { folderWith } from './support.js';

const FILE = 'apiVersion: 1\ndatasources: [{ name: A, type: testdata }]\n';
const tree = (...names: string[]) => folderWith(Object.fromEntries(names.map((name) => [name, FILE])));

async function find(cwd: string, ...args: Parameters<Loader['load']>) {
  const { files, diagnostics } = await new Loader(cwd).load(...args);
  return {
    files: files.map(({ path }) => relative(cwd, path)),
    errors: diagnostics.map(({ severity, code, file }) => `${severity} ${code} ${file}`),
  };
}

describe('paths', () => {
  it('walks folders in order, past what is not a source', async () => {
    const skipped = ['d/.git/x.yaml', 'd/.x.yaml', 'd/node_modules/x.json', 'd/grafsync.yaml', 'd/notes.md'];
    const cwd = tree('d/b.YML', 'd/a.yaml', 'd/sub/c.json', ...skipped);
    expect(await find(cwd, ['d'])).toEqual({ files: ['d/a.yaml', 'd/b.YML', 'd/sub/c.json'], errors: [] });
  });

  it('expands globs, and walks the folders that they match', async () => {
    const cwd = tree('d/a.yaml', 'd/notes.md', 'd/sub/b.yaml', 'd/node_modules/x.yaml', 'e/c.yaml');
    expect((await find(cwd, ['d/*'])).files).toEqual(['d/a.yaml', 'd/sub/b.yaml']);
    expect((await find(cwd, ['**/{a,c,x}.yaml'])).files).toEqual(['d/a.yaml', 'e/c.yaml']);
    expect((await find(cwd, [join(cwd, 'e/*.yaml'), '../d/*.yaml'], { base: 'e' })).files).toEqual([
      'd/a.yaml',
      'e/c.yaml',
    ]);
  });

  it('takes an existing path as it is, whatever its characters or ending', async () => {
    const cwd = tree('my [prod] (eu)/a b.yaml', 'sources.txt');
    expect((await find(cwd, ['my [prod] (eu)', 'sources.txt'])).files).toEqual([
      'my [prod] (eu)/a b.yaml',
      'sources.txt',
    ]);
    expect((await find(cwd, ['*.yaml'], { base: 'my [prod] (eu)' })).files).toEqual(['my [prod] (eu)/a b.yaml']);
  });

  it('excludes a file from folders and globs, but not when it is named', async () => {
    const cwd = tree('a.yaml', 'plan.json');
    const exclude = [join(cwd, 'plan.json')];
    expect((await find(cwd, ['.', '*'], { exclude })).files).toEqual(['a.yaml']);
    expect((await find(cwd, ['plan.json'], { exclude })).files).toEqual(['plan.json']);
  });

  it('counts a file once, through overlaps, links and loops', async () => {
    const cwd = tree('d/b.yaml', 'common/c.yaml');
    symlinkSync('b.yaml', join(cwd, 'd/a.yaml'));
    symlinkSync('.', join(cwd, 'd/loop'));
    symlinkSync('../common', join(cwd, 'd/more'));
    const expected = { files: ['d/b.yaml', 'd/more/c.yaml'], errors: [] };
    expect(await find(cwd, ['d', 'd/b.yaml'])).toEqual(expected);
    expect(await find(cwd, ['d/**/*.yaml'])).toEqual(expected);
  });

  it('reports every path that gives nothing, and keeps the rest', async () => {
    expect(await find(tree('a.yaml', 'x.md'), ['gone', 'a.yaml', '*.md', 'no/*.yaml', ''])).toEqual({
      files: ['a.yaml'],
      errors: [
        'error path-not-found undefined',
        'error glob-no-match *.md',
        'error path-not-found gone',
        'error glob-no-match no/*.yaml',
      ],
    });
  });

  it.each(['d', 'd/*.yaml', 'd/**/*.yaml', 'd/b.yaml'])('reports a broken link reached through %s', async (path) => {
    const cwd = tree('d/a.yaml');
    symlinkSync('gone.yaml', join(cwd, 'd/b.yaml'));
    expect((await find(cwd, [path])).errors).toEqual(['error broken-link d/b.yaml']);
  });

  it('minds a broken link only where a glob would look', async () => {
    const cwd = tree('d/a.yaml');
    symlinkSync('gone', join(cwd, 'd/team'));
    expect((await find(cwd, ['d/*.yaml'])).errors).toEqual([]);
    expect((await find(cwd, ['d/**/*.yaml'])).errors).toEqual(['error broken-link d/team']);
  });

  it('reports an unreadable file or folder', async ({ skip }) => {
    skip(process.getuid?.() === 0, 'root can read everything');
    const cwd = tree('d/a.yaml', 'd/sub/b.yaml');
    chmodSync(join(cwd, 'd/a.yaml'), 0);
    chmodSync(join(cwd, 'd/sub'), 0);
    const results = [await find(cwd, ['d']), await find(cwd, ['d/**/*.yaml'])];
    chmodSync(join(cwd, 'd/sub'), 0o700);
    const expected = { files: [], errors: ['error path-unreadable d/a.yaml', 'error path-unreadable d/sub'] };
    expect(results).toEqual([expected, expected]);
  });

  it('parses a file once for all its loads', async () => {
    const loader = new Loader(tree('d/a.yaml'));
    const [first, second] = await Promise.all([loader.load(['d']), loader.load(['d/a.yaml'])]);
    expect(first.files).toHaveLength(1);
    expect(second.files[0]).toBe(first.files[0]);
  });
});

import { readdir, readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, join, posix, sep } from 'node:path';

/** The YAML and JSON files under one of the package's folders, by the path that each has under `target`. */
export async function packagedFiles(folder: string, target: string): Promise<Map<string, string>> {
  // A package may resolve its own name, wherever in it this code was bundled to.
  const source = join(dirname(createRequire(import.meta.url).resolve('grafsync/package.json')), folder);
  const names = (await readdir(source, { recursive: true })).filter((name) => /\.(json|yml)$/.test(name));
  const files = new Map<string, string>();
  for (const name of names.toSorted()) {
    files.set(join(target, name).replaceAll(sep, posix.sep), await readFile(join(source, name), 'utf8'));
  }
  return files;
}

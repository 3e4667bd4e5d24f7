import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';

/** Whether the nearest .gitmodules lists `folder`. Git leaves a submodule that it has not checked out as an empty folder. */
export function isSubmodule(folder: string, above = dirname(folder)): boolean {
  const list = join(above, '.gitmodules');
  if (!existsSync(list)) return dirname(above) !== above && isSubmodule(folder, dirname(above));
  const paths = readFileSync(list, 'utf8').matchAll(/^\s*path\s*=\s*"?(.*?)"?\s*$/gm);
  return [...paths].some(([, path = '']) => resolve(above, path) === folder);
}

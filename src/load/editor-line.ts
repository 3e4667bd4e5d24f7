import { isAbsolute, join, relative, sep } from 'node:path';

/** Where `init` puts the schemas, beside grafsync.yaml. */
export const SCHEMA_FOLDER = '.grafsync/schemas';

/** The comment that gives an editor the schema of a file in `folder`. None for a folder outside the project at `base`. */
export function editorLines(base: string, folder: string): string[] {
  const within = relative(base, folder);
  if (within.split(sep)[0] === '..' || isAbsolute(within)) return [];
  const schema = relative(folder, join(base, SCHEMA_FOLDER, 'datasources.schema.json'));
  return [`yaml-language-server: $schema=${schema.replaceAll(sep, '/')}`];
}

import { existsSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { dirname, join, relative, sep } from 'node:path';
import { SCHEMA_FOLDER } from '../../load/editor-line.js';
import { CONFIG_NAMES } from '../../load/find.js';
import { writeNewFiles } from '../../load/new-files.js';
import { badOption, GrafsyncError } from '../../model/errors.js';
import { chooseOwner } from './owner.js';
import { packagedFiles } from './packaged-files.js';
import { configText, EXAMPLE_FILE, EXAMPLE_TEXT } from './templates.js';

export interface InitFlags {
  owner?: string;
  ci?: 'github';
  force?: boolean;
}

export interface Scaffold {
  written: string[];
  /** Set if grafsync.yaml was written. */
  owner: string | undefined;
  /** Set if workflows were written: the way from the repository's root to grafsync.yaml, empty if it is there. */
  directory: string | undefined;
}

export async function scaffold(cwd: string, flags: InitFlags): Promise<Scaffold> {
  const config = CONFIG_NAMES.find((name) => existsSync(join(cwd, name)));
  if (config && !flags.ci && !flags.force) {
    const advice = 'Add workflows with --ci github, or start over with --force.';
    throw new GrafsyncError('file-exists', `Nothing was written: ${config} is there already. ${advice}`);
  }
  const keepsConfig = config !== undefined && flags.ci !== undefined;
  if (keepsConfig && flags.owner !== undefined) {
    throw badOption(`With --ci, ${config} stays as it is. Set the owner there, and drop --owner.`);
  }

  const owner = keepsConfig ? undefined : chooseOwner(flags.owner, cwd);
  // GitHub reads workflows only at the root.
  const root = flags.ci && (findRepositoryRoot(cwd) ?? cwd);
  const files = new Map([
    ...(owner ? await starterFiles(cwd, config ?? CONFIG_NAMES[0], owner) : []),
    ...(root ? await packagedFiles('examples/ci/github', relative(cwd, join(root, '.github'))) : []),
  ]);
  await writeNewFiles(cwd, files, flags.force ?? false);
  return { written: [...files.keys()], owner, directory: root && relative(root, cwd).replaceAll(sep, '/') };
}

async function starterFiles(cwd: string, config: string, owner: string): Promise<Map<string, string>> {
  const files = new Map([[config, configText(owner)]]);
  // Beside real data sources, an example would only end up in production.
  const present = await readdir(join(cwd, dirname(EXAMPLE_FILE))).catch(() => []);
  if (present.every((name) => name.startsWith('.'))) files.set(EXAMPLE_FILE, EXAMPLE_TEXT);
  return new Map([...files, ...(await packagedFiles('schemas', SCHEMA_FOLDER))]);
}

function findRepositoryRoot(folder: string): string | undefined {
  if (existsSync(join(folder, '.git'))) return folder;
  return dirname(folder) === folder ? undefined : findRepositoryRoot(dirname(folder));
}

import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join, relative } from 'node:path';
import { CONFIG_NAMES } from '../../load/find.js';
import { configFolder } from '../../reconcile/fleet/config-above.js';

export function configIn(folder: string): string | undefined {
  return CONFIG_NAMES.find((name) => existsSync(join(folder, name)));
}

/** From a folder that has none: the grafsync.yaml that other commands would use, or else one that git finds below. */
export function nearbyConfig(cwd: string): string | undefined {
  const { folder } = configFolder({ cwd, env: {} }, true);
  const above = configIn(folder);
  if (above) return relative(cwd, join(folder, above));
  const patterns = CONFIG_NAMES.map((name) => `:(glob)**/${name}`);
  const listing = ['ls-files', '-z', '--cached', '--others', '--exclude-standard', '--', ...patterns];
  const { status, stdout } = spawnSync('git', listing, { cwd, encoding: 'utf8' });
  return status === 0 ? stdout.split('\0').find((path) => path !== '' && existsSync(join(cwd, path))) : undefined;
}

import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { CONFIG_NAMES } from '../../load/find.js';
import { requireNewFiles, writeNewFiles } from '../../load/new-files.js';
import type { Diagnostic } from '../../model/diagnostic.js';
import { badOption, GrafsyncError } from '../../model/errors.js';
import { chooseOwner } from './owner.js';
import { PipelineFiles } from './pipeline-files.js';
import { CI_SYSTEMS, type CiSystem, type Pipeline } from './pipeline.js';
import { configIn, nearbyConfig } from './projects.js';
import { readPipeline } from './read-pipeline.js';
import { COPY_FOLDER, hasCopy, isRunningFrom, readRunningRelease, writeRelease } from './release-copy.js';
import { configText, EXAMPLE_FILE, EXAMPLE_TEXT } from './templates.js';

export interface InitFlags {
  owner?: string;
  ci?: CiSystem;
  force?: boolean;
  upgrade?: boolean;
}

export interface Scaffold {
  written: string[];
  /** Set if grafsync.yaml was written. */
  owner?: string | undefined;
  /** The grafsync.yaml of a project above or below the new one. */
  neighbour?: string | undefined;
  release?: Refresh;
  /** Set if a pipeline was written. */
  ci?: { system: CiSystem; pipeline: Pipeline };
  /** Why no pipeline was written, though one was asked for. */
  errors?: Diagnostic[];
}

/** What became of .grafsync. */
export interface Refresh {
  version: string;
  isWhole: boolean;
  hasChanged: boolean;
  isRunning: boolean;
  isIgnored: boolean;
}

export async function scaffold(cwd: string, flags: InitFlags): Promise<Scaffold> {
  const config = configIn(cwd);
  if (flags.upgrade) return upgrade(cwd, config, flags);
  if (config && !flags.ci && !flags.force) {
    const advice = 'Add workflows with --ci github, refresh .grafsync with --upgrade, or start over with --force.';
    throw new GrafsyncError('file-exists', `Nothing was written: ${config} is there already. ${advice}`);
  }
  const neighbour = config ? undefined : nearbyConfig(cwd);
  if (neighbour && flags.owner === undefined && !flags.force) {
    const command = `grafsync init --ci ${flags.ci ?? 'github'}`;
    const advice = `For its pipeline, run "${command}" in that folder. For a second project here, name its owner with --owner.`;
    throw new GrafsyncError(
      'file-exists',
      `Nothing was written: there is a project already, in ${neighbour}. ${advice}`,
    );
  }
  const keepsConfig = config !== undefined && flags.ci !== undefined;
  if (keepsConfig && flags.owner !== undefined) {
    throw badOption(`With --ci, ${config} stays as it is. Set the owner there, and drop --owner.`);
  }

  const owner = keepsConfig ? undefined : chooseOwner(flags.owner, cwd);
  const files = flags.ci && new PipelineFiles(cwd, flags.ci);
  files?.requireUsableDirectory();
  if (files && !flags.force)
    await requireNewFiles(
      cwd,
      files.paths.filter((path) => !files.untouched.includes(path)),
    );
  const starters = owner ? await starterFiles(cwd, config ?? CONFIG_NAMES[0], owner) : new Map<string, string>();
  await writeNewFiles(cwd, starters, flags.force ?? false);
  const started = { written: [...starters.keys()], owner, neighbour };
  if (!files || !flags.ci) return { ...started, release: await refresh(cwd, hasCopy(cwd)) };

  const { pipeline: jobs, errors } = await readPipeline({ cwd }, flags.ci);
  if (!jobs) return { ...started, errors };
  const pipeline = { ...jobs, directory: files.directory, prefix: files.prefix };
  const release = await refresh(cwd, true);
  await writeNewFiles(cwd, files.render(pipeline), true);
  return { ...started, written: [...started.written, ...files.paths], release, ci: { system: flags.ci, pipeline } };
}

async function upgrade(cwd: string, config: string | undefined, { owner, ci, force }: InitFlags): Promise<Scaffold> {
  if ((owner ?? ci ?? force) !== undefined) {
    throw badOption(`--upgrade refreshes ${COPY_FOLDER} and nothing else, so it takes no other flag.`);
  }
  if (!config && !existsSync(join(cwd, COPY_FOLDER))) {
    throw badOption('There is nothing to upgrade here. Run this beside grafsync.yaml, or start with "grafsync init".');
  }
  const isUsed = CI_SYSTEMS.some((system) => new PipelineFiles(cwd, system).untouched.length > 0);
  return { written: [], release: await refresh(cwd, isUsed || hasCopy(cwd)) };
}

/** A repository without a pipeline gets only the schemas. */
async function refresh(cwd: string, isWhole: boolean): Promise<Refresh> {
  const release = await readRunningRelease(isWhole ? 'whole' : 'schemas');
  const hasChanged = await writeRelease(cwd, release);
  // The copy's own .gitignore has no say once its whole folder is ignored.
  const isIgnored =
    isWhole && spawnSync('git', ['check-ignore', '--no-index', `${COPY_FOLDER}/`], { cwd }).status === 0;
  return { version: release.version, isWhole, hasChanged, isIgnored, isRunning: await isRunningFrom(cwd) };
}

async function starterFiles(cwd: string, config: string, owner: string): Promise<Map<string, string>> {
  const files = new Map([[config, configText(owner)]]);
  // Beside real data sources, an example would only end up in production.
  const present = await readdir(join(cwd, dirname(EXAMPLE_FILE))).catch(() => []);
  if (present.every((name) => name.startsWith('.'))) files.set(EXAMPLE_FILE, EXAMPLE_TEXT);
  return files;
}

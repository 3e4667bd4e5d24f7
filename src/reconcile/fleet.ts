import { resolve } from 'node:path';
import pLimit from 'p-limit';
import { loadConfig } from '../load/config.js';
import { count, describePosition, type Diagnostic, error, hasErrors, tidyDiagnostics } from '../model/diagnostic.js';
import { GrafsyncError, toDiagnostic } from '../model/errors.js';
import type { RunOptions } from './options.js';
import { selectWorkspaces } from './selection.js';
import { Services } from './services.js';
import { Workspace } from './workspace.js';

const PARALLEL_WORKSPACES = 20;

/** The keys under which results hold text from files or servers. */
const DATA_KEYS = [
  'uid',
  'name',
  'type',
  'url',
  'title',
  'message',
  'value',
  'before',
  'dataSource',
  'values',
  'labels',
];

/** The workspaces that one command works on. */
export class Fleet {
  readonly services: Services;
  readonly workspaces: Workspace[];
  /** Those that belong to no one workspace. */
  readonly diagnostics: Diagnostic[];
  readonly #parallel: number;

  constructor(services: Services, diagnostics: Diagnostic[]) {
    const { config, options } = services;
    this.services = services;
    this.diagnostics = diagnostics;
    this.workspaces = selectWorkspaces(config, options).map((spec) => new Workspace(spec, services));
    this.#parallel = options.parallelWorkspaces ?? PARALLEL_WORKSPACES;
    if (!Number.isInteger(this.#parallel) || this.#parallel < 1) {
      throw new GrafsyncError('bad-option', '--parallel-workspaces must be a whole number of 1 or more.');
    }
  }

  /** In bounded parallel. A workspace whose step throws gets the error, and undefined as its result. */
  each<Result>(step: (workspace: Workspace) => Promise<Result | undefined>): Promise<(Result | undefined)[]> {
    return pLimit(this.#parallel).map(this.workspaces, (workspace) => workspace.attempt(() => step(workspace)));
  }

  requireOne(command: string): void {
    if (this.workspaces.length === 1) return;
    const names = this.workspaces.map(({ name }) => name).join(', ');
    throw new GrafsyncError('bad-option', `${command} works on one workspace. Choose with --workspace: ${names}.`);
  }

  /** All findings so far. One that every workspace makes about the same line is listed once, for none of them. */
  findings(): Diagnostic[] {
    const keyOf = (found: Diagnostic) => `${describePosition(found)} ${found.code} ${found.message}`;
    const finders = new Map<string, number>();
    for (const { diagnostics } of this.workspaces) {
      for (const key of new Set(diagnostics.map(keyOf))) finders.set(key, (finders.get(key) ?? 0) + 1);
    }
    const own = this.workspaces.flatMap(({ name, diagnostics }) =>
      diagnostics.map((found) => {
        const isShared =
          found.file !== undefined && found.uid === undefined && finders.get(keyOf(found)) === this.workspaces.length;
        return isShared ? found : { ...found, workspace: name };
      }),
    );
    return this.scrub(tidyDiagnostics([...this.diagnostics, ...own]));
  }

  scrub<Value>(value: Value): Value {
    return this.services.redactor.scrubFields(value, DATA_KEYS);
  }

  async close(): Promise<void> {
    this.services.stop();
    await Promise.all(this.workspaces.map((workspace) => workspace.close()));
    await this.services.close();
  }
}

/** Runs a command on the selected workspaces and always cleans up. It never throws: failures are diagnostics. */
export async function withFleet<Result>(
  options: RunOptions,
  command: (fleet: Fleet) => Promise<Result>,
): Promise<{ result: Result | undefined; diagnostics: Diagnostic[] }> {
  const { config, diagnostics } = await loadConfig(resolve(options.cwd ?? '.'), options.config);
  if (hasErrors(diagnostics)) return { result: undefined, diagnostics };

  let fleet: Fleet | undefined;
  let result: Result | undefined;
  try {
    fleet = new Fleet(new Services(options, config), diagnostics);
    result = await command(fleet);
  } catch (cause) {
    diagnostics.push(toDiagnostic(cause));
  }
  await fleet?.close();
  return { result, diagnostics: fleet?.findings() ?? diagnostics };
}

/** Under --strict, a workspace with warnings has failed. */
export function enforceStrict(workspace: Workspace): void {
  const warnings = workspace.diagnostics.filter(({ severity }) => severity === 'warning').length;
  if (!workspace.services.options.strict || warnings === 0 || workspace.failed) return;
  workspace.report(error('strict', `--strict fails on ${count(warnings, 'warning')}. Mend them, or drop --strict.`));
}

import { setMaxListeners } from 'node:events';
import { resolve } from 'node:path';
import pLimit from 'p-limit';
import { loadConfig } from '../../load/config.js';
import type { Config, Environment } from '../../model/declared.js';
import { describePosition, type Diagnostic, hasErrors, tidyDiagnostics } from '../../model/diagnostic.js';
import { badOption, toDiagnostic } from '../../model/errors.js';
import { Redactor } from '../../model/redactor.js';
import { Lookups } from '../../secrets/lookups.js';
import { findCredentialVariables } from '../../secrets/secret-variables.js';
import { Acceptance } from './acceptance.js';
import { configFolder } from './config-above.js';
import { DRY_RUN, type OptionKinds, requireKnownOptions } from './known-options.js';
import { Network } from './network.js';
import type { RunOptions } from './options.js';
import { configuredWorkspaces, selectWorkspaces } from './selection.js';
import { Workspace } from './workspace.js';

const PARALLEL_WORKSPACES = 20;

/** The workspaces that one command works on. */
export class Fleet {
  readonly cwd: string;
  readonly config: Config | undefined;
  readonly redactor = new Redactor();
  /** The selected ones, among all that are `configured`. */
  readonly workspaces: Workspace[];
  readonly configured: Workspace[];
  /** Those that belong to no one workspace. */
  readonly diagnostics: Diagnostic[];
  readonly #env: Environment;
  readonly #network: Network;
  readonly #stopper = new AbortController();
  readonly #parallel: number;

  constructor(options: RunOptions, config: Config | undefined, diagnostics: Diagnostic[]) {
    const { env } = options;
    this.cwd = resolve(options.cwd ?? '.');
    this.config = config;
    this.diagnostics = diagnostics;
    this.#env = env;
    const network = (this.#network = new Network(env, options));
    const signal = AbortSignal.any([this.#stopper.signal, ...(options.signal ? [options.signal] : [])]);
    setMaxListeners(0, signal);

    const credentialVariables = findCredentialVariables(config, env);
    this.redactVariables(credentialVariables);
    const { openHttp, tuning } = network;
    const lookups = new Lookups({ env, openHttp }, tuning.concurrency, signal);
    const references = { env, credentialVariables, lookups };
    const shared = { options, config, network, signal, references, redactor: this.redactor };
    this.configured = configuredWorkspaces(config).map((spec) => new Workspace(spec, shared));
    this.workspaces = selectWorkspaces(this.configured, options);
    this.#parallel = options.parallelWorkspaces ?? PARALLEL_WORKSPACES;
    if (!Number.isInteger(this.#parallel) || this.#parallel < 1) {
      throw badOption('--parallel-workspaces must be a whole number of 1 or more.');
    }
  }

  /** In bounded parallel. A workspace whose step throws gets the error, and undefined as its result. */
  each<Result>(
    step: (workspace: Workspace) => Promise<Result | undefined>,
    workspaces = this.workspaces,
  ): Promise<(Result | undefined)[]> {
    return pLimit(this.#parallel).map(workspaces, (workspace) => workspace.attempt(() => step(workspace)));
  }

  requireOne(command: string): void {
    if (this.workspaces.length === 1) return;
    const names = this.workspaces.map(({ name }) => name).join(', ');
    throw badOption(`${command} works on one workspace. Choose with --workspace: ${names}.`);
  }

  /** All findings so far, or else the ignored ones. One that every workspace makes about the same line is listed once, for none of them. */
  findings({ ignored = false } = {}): Diagnostic[] {
    const isWanted = (found: Diagnostic, { isIgnoredWarning }: Acceptance) => isIgnoredWarning(found) === ignored;
    const keyOf = (found: Diagnostic) => `${describePosition(found)} ${found.code} ${found.message}`;
    const finders = new Map<string, number>();
    for (const { diagnostics } of this.workspaces) {
      for (const key of new Set(diagnostics.map(keyOf))) finders.set(key, (finders.get(key) ?? 0) + 1);
    }
    const own = this.workspaces.flatMap(({ name, diagnostics, pseudonyms, acceptance }) =>
      diagnostics
        .filter((found) => isWanted(found, acceptance))
        .map((found) => {
          const isShared =
            found.file !== undefined && found.uid === undefined && finders.get(keyOf(found)) === this.workspaces.length;
          return pseudonyms.show(isShared ? found : { ...found, workspace: name });
        }),
    );
    const common = new Acceptance(this.config);
    return tidyDiagnostics([...this.diagnostics.filter((found) => isWanted(found, common)), ...own]);
  }

  /** Whether or not this run uses their values, a server may repeat them. */
  redactVariables(names: Iterable<string>): void {
    for (const name of names) if (Object.hasOwn(this.#env, name)) this.redactor.add(this.#env[name] ?? '');
  }

  async close(): Promise<void> {
    // Ends what is still queued, such as reads for a plan that bad files made pointless.
    this.#stopper.abort();
    await Promise.all(this.workspaces.map((workspace) => workspace.close()));
    await this.#network.close();
  }
}

export interface CommandTraits {
  /** Beside those that every command takes. */
  ownOptions?: OptionKinds | undefined;
  readsSources?: boolean | undefined;
}

/** Runs a command on the selected workspaces and always cleans up. It never throws: failures are diagnostics. */
export async function withFleet<Result>(
  options: RunOptions,
  command: (fleet: Fleet) => Promise<Result>,
  { ownOptions = DRY_RUN, readsSources = false }: CommandTraits = {},
): Promise<{ result: Result | undefined; diagnostics: Diagnostic[]; ignored?: Diagnostic[] }> {
  try {
    requireKnownOptions(options, ownOptions);
  } catch (cause) {
    return { result: undefined, diagnostics: [toDiagnostic(cause)] };
  }
  const { folder, warnings } = configFolder(options, readsSources);
  const { config, diagnostics } = await loadConfig(resolve(options.cwd ?? '.'), options.config, folder);
  diagnostics.push(...warnings);
  if (hasErrors(diagnostics)) return { result: undefined, diagnostics };

  let fleet: Fleet | undefined;
  let result: Result | undefined;
  try {
    fleet = new Fleet(options, config, diagnostics);
    result = await command(fleet);
  } catch (cause) {
    diagnostics.push(toDiagnostic(cause));
  }
  await fleet?.close();
  const ignored = fleet?.findings({ ignored: true });
  return { result, diagnostics: fleet?.findings() ?? diagnostics, ignored: ignored?.length ? ignored : undefined };
}

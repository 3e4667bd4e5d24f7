import { setMaxListeners } from 'node:events';
import { resolve } from 'node:path';
import pLimit from 'p-limit';
import { loadConfig } from '../../load/config.js';
import type { Config, Environment } from '../../model/declared.js';
import { type Diagnostic, hasErrors, tidyDiagnostics } from '../../model/diagnostic.js';
import { badOption, toDiagnostic } from '../../model/errors.js';
import { Redactor } from '../../model/redactor.js';
import { Lookups } from '../../secrets/lookups.js';
import { findCredentialVariables } from '../../secrets/secret-variables.js';
import { Acceptance } from './acceptance.js';
import { configFolder } from './config-above.js';
import { joinFindings } from './findings.js';
import type { KeptLinks } from './kept-links.js';
import { DRY_RUN, type OptionKinds, requireKnownOptions } from './known-options.js';
import { Network } from './network.js';
import type { RunOptions } from './options.js';
import { configuredWorkspaces, selectWorkspaces } from './selection.js';
import { Workspace } from './workspace.js';

const PARALLEL_WORKSPACES = 20;

export function parallelWorkspacesOf({ parallelWorkspaces }: RunOptions): number {
  const parallel = parallelWorkspaces ?? PARALLEL_WORKSPACES;
  if (Number.isInteger(parallel) && parallel >= 1) return parallel;
  throw badOption('--parallel-workspaces must be a whole number of 1 or more.');
}

/** For a run that is one of many. */
interface Pass {
  kept?: KeptLinks;
  /** Where its files are, as in a checkout. A path in a flag or a variable must not lead there. */
  cwd?: string;
}

/** The workspaces that one command works on. */
export class Fleet {
  readonly cwd: string;
  readonly config: Config | undefined;
  readonly redactor = new Redactor();
  /** The selected ones, among all that are `configured`. */
  workspaces: Workspace[];
  readonly configured: Workspace[];
  /** Those that belong to no one workspace. */
  readonly diagnostics: Diagnostic[];
  readonly #env: Environment;
  readonly #network: Network;
  readonly #stopper = new AbortController();
  readonly #parallel: number;

  constructor(options: RunOptions, config: Config | undefined, diagnostics: Diagnostic[], { kept, cwd }: Pass = {}) {
    const { env } = options;
    this.cwd = resolve(cwd ?? options.cwd ?? '.');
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
    const shared = { options, config, network, signal, references, kept, redactor: this.redactor };
    this.configured = configuredWorkspaces(config).map((spec) => new Workspace(spec, shared));
    this.workspaces = selectWorkspaces(this.configured, options);
    this.#parallel = parallelWorkspacesOf(options);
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
    const { isIgnoredWarning } = new Acceptance(this.config);
    return tidyDiagnostics([
      ...this.diagnostics.filter((found) => isIgnoredWarning(found) === ignored),
      ...joinFindings(this.workspaces.map((one) => [one.name, one.findings({ ignored })])),
    ]);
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

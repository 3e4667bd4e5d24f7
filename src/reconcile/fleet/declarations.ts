import { Loader } from '../../load/loader.js';
import { expectedKind } from '../../load/type-catalog.js';
import type { SourceFile } from '../../model/declared.js';
import type { DesiredState } from '../../model/desired.js';
import type { Diagnostic } from '../../model/diagnostic.js';
import { remembered } from '../../model/memo.js';
import { Secret } from '../../model/secret.js';
import { findDuplicates } from '../../plan/duplicates.js';
import { expandFiles } from '../../secrets/desired-state.js';
import type { ExpansionMode } from '../../secrets/expander.js';
import { findSecretVariables } from '../../secrets/secret-variables.js';
import { Fleet } from './fleet.js';
import type { SourceOptions } from './options.js';
import { ConfiguredSources, givenPathsFor, type SourcePaths } from './source-paths.js';
import { Workspace } from './workspace.js';

interface Loaded {
  files: SourceFile[];
  diagnostics: Diagnostic[];
}

export type Given = Pick<SourceOptions, 'paths' | 'datasources'>;

/** Whether a run reads what it was given in place of the configured sources. */
export function isPartialView({ paths = [], datasources }: Given): boolean {
  return paths.length > 0 || datasources !== undefined;
}

/** The data source files of a fleet, each parsed once. Reading starts at once, beside whatever else goes on. */
export class Declarations {
  readonly configured: ConfiguredSources;
  readonly #fleet: Fleet;
  readonly #loader: Loader;
  readonly #exclude: string[];
  readonly #byPaths = new Map<string, Promise<Loaded>>();
  readonly #loading: Promise<{
    byWorkspace: Map<Workspace, Loaded>;
    files: Set<SourceFile>;
    secretVariables: Set<string>;
  }>;

  constructor(fleet: Fleet, given: Given) {
    this.#fleet = fleet;
    this.#loader = new Loader(fleet.cwd);
    this.#exclude = fleet.config ? [fleet.config.path] : [];
    this.configured = new ConfiguredSources(fleet.cwd, fleet.config);
    this.#loading = this.#loadAll(given).then((byWorkspace) => {
      const files = new Set([...byWorkspace.values()].flatMap((loaded) => loaded.files));
      const secretVariables = findSecretVariables(files);
      fleet.redactVariables(secretVariables);
      return { byWorkspace, files, secretVariables };
    });
  }

  async files(): Promise<SourceFile[]> {
    return [...(await this.#loading).files];
  }

  /** What git declares for one workspace. Every problem goes to the workspace, which has then failed. */
  async desiredState(
    workspace: Workspace,
    mode: ExpansionMode,
    options: { fingerprintKey?: Secret | undefined; only?: readonly string[] } = {},
  ): Promise<DesiredState> {
    const loaded = (await this.#loading).byWorkspace.get(workspace) ?? { files: [], diagnostics: [] };
    workspace.acceptance.readEntriesOf(loaded.files);
    const { desired, diagnostics } = await this.#expand(loaded, workspace, mode, options);
    workspace.report([...diagnostics, ...findDuplicates(desired.sources)]);
    return desired;
  }

  /** The names and uids in all files that grafsync.yaml gives a workspace, whichever of them this run was given. */
  async configuredIdentities(workspace: Workspace): Promise<{ desired: DesiredState; diagnostics: Diagnostic[] }> {
    const loaded = await this.#load({ ...this.configured.of(workspace.name), diagnostics: [] });
    return this.#expand(loaded, workspace, 'skip-secrets', { only: ['name', 'uid', 'type'] });
  }

  async hasCommonFiles(): Promise<boolean> {
    const { common, base } = this.configured;
    return (await this.#load({ paths: common, base, diagnostics: [] })).files.length > 0;
  }

  /** With `only`, no other key of an entry is expanded, so no secret and no other variable need be at hand. */
  async #expand(
    loaded: Loaded,
    workspace: Workspace,
    mode: ExpansionMode,
    { fingerprintKey, only }: { fingerprintKey?: Secret | undefined; only?: readonly string[] },
  ) {
    const files = only ? loaded.files.map((file) => narrowed(file, only)) : loaded.files;
    const { desired, diagnostics } = await expandFiles(files, {
      scope: workspace.scope(mode, (await this.#loading).secretVariables),
      redactor: this.#fleet.redactor,
      pseudonyms: workspace.pseudonyms,
      fingerprintKey,
      expectedKind,
    });
    return { desired, diagnostics: [...loaded.diagnostics, ...diagnostics] };
  }

  async #loadAll(given: Given): Promise<Map<Workspace, Loaded>> {
    const { cwd, workspaces } = this.#fleet;
    const pathsOf = isPartialView(given)
      ? await givenPathsFor(cwd, given.paths ?? [], this.configured, this.#exclude)
      : (workspace: string) => this.configured.of(workspace);
    const inMemory = given.datasources && (await this.#loader.loadEntries(given.datasources));

    const byWorkspace = new Map<Workspace, Loaded>();
    for (const workspace of workspaces) {
      const { files, diagnostics } = await this.#load(pathsOf(workspace.name));
      byWorkspace.set(workspace, {
        files: [...files, ...(inMemory?.files ?? [])],
        diagnostics: [...diagnostics, ...(inMemory?.diagnostics ?? [])],
      });
    }
    return byWorkspace;
  }

  async #load({ paths, base, diagnostics }: SourcePaths): Promise<Loaded> {
    const loaded = await remembered(this.#byPaths, JSON.stringify([base, paths]), () =>
      this.#loader.load(paths, { base, exclude: this.#exclude }),
    );
    return { files: loaded.files, diagnostics: [...diagnostics, ...loaded.diagnostics] };
  }
}

function narrowed(file: SourceFile, keys: readonly string[]): SourceFile {
  const entries = file.entries.map((entry) => {
    const { name, type } = entry.values;
    const kept = Object.entries(entry.values).filter(([key]) => keys.includes(key));
    return { ...entry, values: { ...Object.fromEntries(kept), name, type } };
  });
  return { ...file, entries, deletions: [] };
}

import { lintExpanded } from '../../load/lint/expanded.js';
import { type FileView, Loader } from '../../load/loader.js';
import { expectedKind } from '../../load/type-catalog.js';
import type { WrittenFile } from '../../load/variants/template.js';
import type { SourceFile } from '../../model/declared.js';
import type { DesiredState } from '../../model/desired.js';
import type { Diagnostic } from '../../model/diagnostic.js';
import { remembered } from '../../model/memo.js';
import { Secret } from '../../model/secret.js';
import { findDuplicates } from '../../plan/duplicates.js';
import { expandFiles } from '../../secrets/desired-state.js';
import type { ExpansionMode } from '../../secrets/expander.js';
import { Fleet } from './fleet.js';
import type { SourceOptions } from './options.js';
import { ConfiguredSources, givenPathsFor, refuseWorkspaceAsPath, type SourcePaths } from './source-paths.js';
import { findStrayVars } from './stray-vars.js';
import { type Loaded, naming, WorkspaceFiles } from './workspace-files.js';
import { Workspace } from './workspace.js';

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
  readonly #byPaths = new Map<string, Promise<Loaded<WrittenFile>>>();
  readonly #configuredFiles: WorkspaceFiles;
  readonly #loading: Promise<{ given: WorkspaceFiles; secretVariables: Set<string> }>;

  constructor(fleet: Fleet, given: Given & Pick<SourceOptions, 'env'>, view?: FileView) {
    this.#fleet = fleet;
    this.#loader = new Loader(fleet.cwd, view);
    this.#exclude = fleet.config ? [fleet.config.path] : [];
    this.configured = new ConfiguredSources(fleet.cwd, fleet.config);
    refuseWorkspaceAsPath(fleet.cwd, given.paths ?? [], this.configured);
    this.#configuredFiles = new WorkspaceFiles(fleet, given.env, (name) =>
      this.#load({ ...this.configured.of(name), diagnostics: [] }),
    );
    this.#loading = this.#loadAll(given);
  }

  /** An entry counts once however many workspaces have it, and a loop once for each item. */
  async count(): Promise<{ files: number; dataSources: number }> {
    const { given } = await this.#loading;
    const loaded = await Promise.all(this.#fleet.workspaces.map((workspace) => given.of(workspace)));
    const files = loaded.flatMap((one) => one.files);
    const entries = new Set(files.flatMap((file) => file.entries.map((entry) => entry.identity ?? entry)));
    return { files: new Set(files.map(({ path }) => path)).size, dataSources: entries.size };
  }

  /** What git declares for one workspace, with every reference still text. It connects to nothing. */
  async unexpanded(workspace: Workspace): Promise<Loaded & { secretVariables: ReadonlySet<string> }> {
    const { given, secretVariables } = await this.#loading;
    return { ...(await given.ofOwnOrganisation(workspace, { offline: true })), secretVariables };
  }

  /** What git declares for one workspace. Every problem goes to the workspace, which has then failed. */
  async desiredState(
    workspace: Workspace,
    mode: ExpansionMode,
    options: { fingerprintKey?: Secret | undefined; only?: readonly string[] } = {},
  ): Promise<DesiredState> {
    const { given } = await this.#loading;
    workspace.acceptance.readEntriesOf((await given.of(workspace)).files);
    const { desired, diagnostics } = await this.#expand(given, workspace, mode, options);
    const configuredFiles = async () =>
      (await this.#load({ ...this.configured.of(workspace.name), diagnostics: [] })).files;
    workspace.report(await findStrayVars(workspace.spec, this.#fleet.config, configuredFiles));
    workspace.report([...diagnostics, ...findDuplicates(desired.sources, workspace.spec.declared?.values.orgId)]);
    return desired;
  }

  /** The same with secrets skipped, beside the files that it comes from. It reports nothing to the workspace. */
  async inspect(workspace: Workspace): Promise<Loaded & { desired: DesiredState }> {
    const { files, desired, diagnostics } = await this.#expand(
      (await this.#loading).given,
      workspace,
      'skip-secrets',
      {},
    );
    const duplicates = findDuplicates(desired.sources, workspace.spec.declared?.values.orgId);
    return { files, desired, diagnostics: [...diagnostics, ...duplicates] };
  }

  /** The names and uids in all files that grafsync.yaml gives a workspace, whichever of them this run was given. */
  async configuredIdentities(workspace: Workspace): Promise<{ desired: DesiredState; diagnostics: Diagnostic[] }> {
    return this.#expand(this.#configuredFiles, workspace, 'skip-secrets', { only: ['name', 'uid', 'type'] });
  }

  async hasCommonFiles(): Promise<boolean> {
    const { common, base } = this.configured;
    return (await this.#load({ paths: common, base, diagnostics: [] })).files.length > 0;
  }

  /** With `only`, no other key of an entry is expanded, so no secret and no other variable need be at hand. */
  async #expand(
    from: WorkspaceFiles,
    workspace: Workspace,
    mode: ExpansionMode,
    { fingerprintKey, only }: { fingerprintKey?: Secret | undefined; only?: readonly string[] },
  ) {
    const loaded = await from.ofOwnOrganisation(workspace, { offline: mode === 'offline' });
    const files = only ? loaded.files.map((file) => narrowed(file, only)) : loaded.files;
    const { desired, diagnostics } = await expandFiles(files, {
      scope: workspace.scope(mode, (await this.#loading).secretVariables),
      redactor: this.#fleet.redactor,
      pseudonyms: workspace.pseudonyms,
      fingerprintKey,
      expectedKind,
    });
    const found = only ? diagnostics : diagnostics.concat(lintExpanded(files, desired.sources, mode === 'offline'));
    return { files, desired, diagnostics: [...loaded.diagnostics, ...naming(workspace, this.#fleet, found)] };
  }

  async #loadAll(given: Given & Pick<SourceOptions, 'env'>) {
    const pathsOf = isPartialView(given)
      ? await givenPathsFor(this.#fleet.cwd, given.paths ?? [], this.configured, this.#exclude)
      : (workspace: string) => this.configured.of(workspace);
    const inMemory = given.datasources && (await this.#loader.loadEntries(given.datasources));

    const files = new WorkspaceFiles(this.#fleet, given.env, async (name) => {
      const loaded = await this.#load(pathsOf(name));
      return {
        files: loaded.files.concat(inMemory?.files ?? []),
        diagnostics: loaded.diagnostics.concat(inMemory?.diagnostics ?? []),
      };
    });
    const secretVariables = await files.secretVariables();
    this.#fleet.redactVariables(secretVariables);
    return { given: files, secretVariables };
  }

  async #load({ paths, base, diagnostics }: SourcePaths): Promise<Loaded<WrittenFile>> {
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

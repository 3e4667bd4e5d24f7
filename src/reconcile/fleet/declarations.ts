import { Loader } from '../../load/loader.js';
import { expectedKind } from '../../load/type-catalog.js';
import { specialise } from '../../load/variants/specialise.js';
import type { WrittenFile } from '../../load/variants/template.js';
import type { Environment, SourceFile } from '../../model/declared.js';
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
import { forOwnOrganisation } from './organisations.js';
import { ConfiguredSources, givenPathsFor, type SourcePaths } from './source-paths.js';
import { Workspace } from './workspace.js';

interface Loaded<File = SourceFile> {
  files: File[];
  diagnostics: Diagnostic[];
}

/** The files that each workspace gets, specialised for it. They are read when first asked for. */
type View = (workspace: Workspace) => Promise<Loaded>;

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
  readonly #env: Environment;
  readonly #byPaths = new Map<string, Promise<Loaded<WrittenFile>>>();
  readonly #orgIds = new Map<Workspace, Promise<number | undefined>>();
  readonly #configuredView = this.#viewOf((name) => this.#load({ ...this.configured.of(name), diagnostics: [] }));
  readonly #loading: Promise<{ view: View; secretVariables: Set<string> }>;

  constructor(fleet: Fleet, given: Given & Pick<SourceOptions, 'env'>) {
    this.#fleet = fleet;
    this.#env = given.env;
    this.#loader = new Loader(fleet.cwd);
    this.#exclude = fleet.config ? [fleet.config.path] : [];
    this.configured = new ConfiguredSources(fleet.cwd, fleet.config);
    this.#loading = this.#loadAll(given);
  }

  /** An entry counts once however many workspaces have it, and a loop once for each item. */
  async count(): Promise<{ files: number; dataSources: number }> {
    const loaded = await Promise.all(this.#fleet.workspaces.map((await this.#loading).view));
    const files = loaded.flatMap((one) => one.files);
    const entries = new Set(files.flatMap((file) => file.entries.map((entry) => entry.identity ?? entry)));
    return { files: new Set(files.map(({ path }) => path)).size, dataSources: entries.size };
  }

  /** What git declares for one workspace, with every reference still text. It connects to nothing. */
  async unexpanded(workspace: Workspace): Promise<Loaded & { secretVariables: ReadonlySet<string> }> {
    const { view, secretVariables } = await this.#loading;
    return { ...(await this.#routed(view, workspace, 'offline')), secretVariables };
  }

  /** What git declares for one workspace. Every problem goes to the workspace, which has then failed. */
  async desiredState(
    workspace: Workspace,
    mode: ExpansionMode,
    options: { fingerprintKey?: Secret | undefined; only?: readonly string[] } = {},
  ): Promise<DesiredState> {
    const { view } = await this.#loading;
    workspace.acceptance.readEntriesOf((await view(workspace)).files);
    const { desired, diagnostics } = await this.#expand(view, workspace, mode, options);
    workspace.report([...diagnostics, ...findDuplicates(desired.sources, workspace.spec.declared?.values.orgId)]);
    return desired;
  }

  /** The names and uids in all files that grafsync.yaml gives a workspace, whichever of them this run was given. */
  async configuredIdentities(workspace: Workspace): Promise<{ desired: DesiredState; diagnostics: Diagnostic[] }> {
    return this.#expand(this.#configuredView, workspace, 'skip-secrets', { only: ['name', 'uid', 'type'] });
  }

  async hasCommonFiles(): Promise<boolean> {
    const { common, base } = this.configured;
    return (await this.#load({ paths: common, base, diagnostics: [] })).files.length > 0;
  }

  /** With `only`, no other key of an entry is expanded, so no secret and no other variable need be at hand. */
  async #expand(
    view: View,
    workspace: Workspace,
    mode: ExpansionMode,
    { fingerprintKey, only }: { fingerprintKey?: Secret | undefined; only?: readonly string[] },
  ) {
    const loaded = await this.#routed(view, workspace, mode);
    const files = only ? loaded.files.map((file) => narrowed(file, only)) : loaded.files;
    const { desired, diagnostics } = await expandFiles(files, {
      scope: workspace.scope(mode, (await this.#loading).secretVariables),
      redactor: this.#fleet.redactor,
      pseudonyms: workspace.pseudonyms,
      fingerprintKey,
      expectedKind,
    });
    return { desired, diagnostics: [...loaded.diagnostics, ...this.#named(diagnostics, workspace)] };
  }

  /** What all selected workspaces find is listed for none of them. With one among several, its name still helps. */
  #named(diagnostics: Diagnostic[], { name, spec }: Workspace): Diagnostic[] {
    const isSingledOut = !spec.isOnly && this.#fleet.workspaces.length === 1;
    return isSingledOut ? diagnostics.map((found) => ({ ...found, workspace: name })) : diagnostics;
  }

  async #routed(view: View, workspace: Workspace, mode: ExpansionMode): Promise<Loaded> {
    const ask = () => workspace.attempt(async () => (await workspace.connect())?.client.catalog.orgId());
    const files = await forOwnOrganisation(workspace, {
      env: this.#env,
      configured: this.#fleet.configured,
      filesOf: async (one) => (await view(one)).files,
      askOrgId: async () => (mode === 'offline' ? undefined : remembered(this.#orgIds, workspace, ask)),
    });
    return { files, diagnostics: (await view(workspace)).diagnostics };
  }

  #viewOf(load: (workspace: string) => Promise<Loaded<WrittenFile>>): View {
    const views = new Map<Workspace, Promise<Loaded>>();
    return (workspace) =>
      remembered(views, workspace, async () => this.#specialised(await load(workspace.name), workspace));
  }

  #specialised({ files, diagnostics }: Loaded<WrittenFile>, workspace: Workspace): Loaded {
    const configured = Object.keys(this.#fleet.config?.values.workspaces ?? {});
    const results = files.map((file) =>
      specialise(file, { name: workspace.name, vars: workspace.spec.vars, configured }),
    );
    const found = results.flatMap((result) => result.diagnostics);
    return { files: results.map(({ file }) => file), diagnostics: diagnostics.concat(this.#named(found, workspace)) };
  }

  async #loadAll(given: Given) {
    const { cwd, workspaces, configured } = this.#fleet;
    const pathsOf = isPartialView(given)
      ? await givenPathsFor(cwd, given.paths ?? [], this.configured, this.#exclude)
      : (workspace: string) => this.configured.of(workspace);
    const inMemory = given.datasources && (await this.#loader.loadEntries(given.datasources));

    const read = new Set<WrittenFile>();
    const view = this.#viewOf(async (name) => {
      const loaded = await this.#load(pathsOf(name));
      const files = loaded.files.concat(inMemory?.files ?? []);
      for (const file of files) read.add(file);
      return { files, diagnostics: loaded.diagnostics.concat(inMemory?.diagnostics ?? []) };
    });
    for (const workspace of workspaces) await view(workspace);

    // What is a secret in a workspace that was not selected is one here too.
    const uses = [];
    for (const workspace of configured) {
      const { files } = workspaces.includes(workspace)
        ? await view(workspace)
        : this.#specialised({ files: [...read], diagnostics: [] }, workspace);
      uses.push({ files, vars: workspace.spec.vars });
    }
    const secretVariables = findSecretVariables(uses, this.#env);
    this.#fleet.redactVariables(secretVariables);
    return { view, secretVariables };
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

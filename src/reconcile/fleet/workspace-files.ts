import { specialise } from '../../load/variants/specialise.js';
import type { WrittenFile } from '../../load/variants/template.js';
import type { Environment, SourceFile } from '../../model/declared.js';
import type { Diagnostic } from '../../model/diagnostic.js';
import { remembered } from '../../model/memo.js';
import { findSecretVariables } from '../../secrets/secret-variables.js';
import type { Fleet } from './fleet.js';
import { forOwnOrganisation } from './organisations.js';
import type { Workspace } from './workspace.js';

export interface Loaded<File = SourceFile> {
  files: File[];
  diagnostics: Diagnostic[];
}

/** The files that each workspace gets, specialised for it. They are read when first asked for. */
export class WorkspaceFiles {
  readonly #fleet: Fleet;
  readonly #env: Environment;
  readonly #load: (workspace: string) => Promise<Loaded<WrittenFile>>;
  readonly #byWorkspace = new Map<Workspace, Promise<Loaded>>();
  readonly #read = new Set<WrittenFile>();

  constructor(fleet: Fleet, env: Environment, load: (workspace: string) => Promise<Loaded<WrittenFile>>) {
    this.#fleet = fleet;
    this.#env = env;
    this.#load = load;
  }

  /** With the items of every organisation. */
  of(workspace: Workspace): Promise<Loaded> {
    return remembered(this.#byWorkspace, workspace, async () => {
      const { files, diagnostics } = await this.#load(workspace.name);
      for (const file of files) this.#read.add(file);
      const own = this.#specialised(files, workspace);
      return { files: own.files, diagnostics: diagnostics.concat(naming(workspace, this.#fleet, own.diagnostics)) };
    });
  }

  /** Without the items of other organisations. Where the token decides which it is, only Grafana can tell. */
  async ofOwnOrganisation(workspace: Workspace, { offline }: { offline: boolean }): Promise<Loaded> {
    const ask = async () => (await workspace.connect())?.client.catalog.orgId();
    const files = await forOwnOrganisation(workspace, {
      env: this.#env,
      configured: this.#fleet.configured,
      filesOf: async (one) => (await this.of(one)).files,
      askOrgId: async () => (offline ? undefined : workspace.attempt(ask)),
    });
    return { files, diagnostics: (await this.of(workspace)).diagnostics };
  }

  /** In the files of the selected workspaces. What they make a secret for any other is one too. */
  async secretVariables(): Promise<Set<string>> {
    const { workspaces, configured } = this.#fleet;
    const selected = new Map<Workspace, Loaded>();
    for (const workspace of workspaces) selected.set(workspace, await this.of(workspace));
    const uses = configured.map((workspace) => ({
      files: (selected.get(workspace) ?? this.#specialised([...this.#read], workspace)).files,
      vars: workspace.spec.vars,
    }));
    return findSecretVariables(uses, this.#env);
  }

  #specialised(files: readonly WrittenFile[], { name, spec: { vars } }: Workspace): Loaded {
    const configured = Object.keys(this.#fleet.config?.values.workspaces ?? {});
    const results = files.map((file) => specialise(file, { name, vars, configured }));
    return { files: results.map(({ file }) => file), diagnostics: results.flatMap(({ diagnostics }) => diagnostics) };
  }
}

/** What all selected workspaces find is listed for none of them. With one among several, its name still helps. */
export function naming({ name, spec }: Workspace, fleet: Fleet, diagnostics: Diagnostic[]): Diagnostic[] {
  const isSingledOut = !spec.isOnly && fleet.workspaces.length === 1;
  return isSingledOut ? diagnostics.map((found) => ({ ...found, workspace: name })) : diagnostics;
}

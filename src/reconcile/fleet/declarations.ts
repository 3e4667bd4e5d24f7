import { Loader } from '../../load/loader.js';
import { expectedKind } from '../../load/type-catalog.js';
import type { SourceFile } from '../../model/declared.js';
import type { DesiredState } from '../../model/desired.js';
import type { Diagnostic } from '../../model/diagnostic.js';
import { remembered } from '../../model/memo.js';
import { Redactor } from '../../model/redactor.js';
import type { Secret } from '../../model/secret.js';
import { findDuplicates } from '../../plan/duplicates.js';
import { expandFiles } from '../../secrets/desired-state.js';
import type { ExpansionMode } from '../../secrets/expander.js';
import { findSecretVariables } from '../../secrets/secret-variables.js';
import type { Fleet } from './fleet.js';
import { sourcePathsFor } from './source-paths.js';
import type { Workspace } from './workspace.js';

interface Loaded {
  files: SourceFile[];
  diagnostics: Diagnostic[];
}

/** The data source files of a fleet, each parsed once. Reading starts at once, beside whatever else goes on. */
export class Declarations {
  readonly #redactor: Redactor;
  readonly #loading: Promise<{
    byWorkspace: Map<Workspace, Loaded>;
    files: Set<SourceFile>;
    secretVariables: Set<string>;
  }>;

  constructor(fleet: Fleet, paths: readonly string[] = []) {
    this.#redactor = fleet.redactor;
    this.#loading = loadAll(fleet, paths).then((byWorkspace) => {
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
    options: { fingerprintKey?: Secret | undefined; narrow?: (file: SourceFile) => SourceFile } = {},
  ): Promise<DesiredState> {
    const { byWorkspace, secretVariables } = await this.#loading;
    const { files = [], diagnostics: loadFindings = [] } = byWorkspace.get(workspace) ?? {};

    const { desired, diagnostics } = await expandFiles(options.narrow ? files.map(options.narrow) : files, {
      scope: workspace.scope(mode, secretVariables),
      redactor: this.#redactor,
      fingerprintKey: options.fingerprintKey,
      expectedKind,
    });
    workspace.report([...loadFindings, ...diagnostics, ...findDuplicates(desired.sources)]);
    return desired;
  }
}

async function loadAll({ cwd, config, workspaces }: Fleet, given: readonly string[]): Promise<Map<Workspace, Loaded>> {
  const loader = new Loader(cwd);
  const pathsOf = await sourcePathsFor(cwd, config, given);
  const exclude = config ? [config.path] : [];
  const loadings = new Map<string, Promise<Loaded>>();
  const byWorkspace = new Map<Workspace, Loaded>();

  for (const workspace of workspaces) {
    const { paths, base, diagnostics } = pathsOf(workspace.name);
    const loaded = await remembered(loadings, JSON.stringify(paths), () => loader.load(paths, { base, exclude }));
    byWorkspace.set(workspace, { files: loaded.files, diagnostics: [...diagnostics, ...loaded.diagnostics] });
  }
  return byWorkspace;
}

import type { Config, Declared, Vars, WorkspaceValues } from '../../model/declared.js';
import { badOption, GrafsyncError } from '../../model/errors.js';
import { fitsAnyOf } from '../../model/glob.js';
import { SOLE_WORKSPACE } from '../../model/sole-workspace.js';
import type { RunOptions } from './options.js';

export interface WorkspaceSpec {
  name: string;
  /** Its part of grafsync.yaml. Undefined for the one workspace of a run without any. */
  declared: Declared<WorkspaceValues> | undefined;
  /** The shared ones and its own. */
  vars: Vars;
  /** Whether grafsync.yaml has no other. */
  isOnly: boolean;
}

export function configuredWorkspaces(config: Config | undefined): WorkspaceSpec[] {
  const configured = Object.entries(config?.values.workspaces ?? {});
  const vars = config?.values.vars ?? {};
  if (!config || configured.length === 0) return [{ name: SOLE_WORKSPACE, declared: undefined, vars, isOnly: true }];
  return configured.map(([name, values]) => ({
    name,
    declared: { values, locate: (path = []) => config.locate(['workspaces', name, ...path]) },
    vars: { ...vars, ...values.vars },
    isOnly: configured.length === 1,
  }));
}

export function selectWorkspaces<One extends { name: string; spec: WorkspaceSpec }>(
  all: readonly One[],
  options: RunOptions,
): One[] {
  const globs = selectedGlobs(options);
  const names = all.map(({ name }) => name);
  const idle = globs.find((glob) => !names.some(fitsAnyOf([glob])));
  if (idle !== undefined) {
    const known = all[0]?.spec.declared ? `Choose from: ${names.join(', ')}.` : 'No grafsync.yaml lists any.';
    throw new GrafsyncError('unknown-workspace', `No workspace matches "${idle}". ${known}`);
  }
  const isSelected = fitsAnyOf(globs);
  const chosen = all.filter(({ name }) => globs.length === 0 || isSelected(name));
  if (chosen.length > 1 && (options.url ?? options.amgWorkspace) !== undefined) {
    throw badOption(
      `${options.url === undefined ? '--amg-workspace' : '--url'} is for one workspace, but grafsync.yaml has several. Choose with --workspace.`,
    );
  }
  return chosen;
}

export function selectedGlobs({ workspaces, workspace }: RunOptions): string[] {
  return [workspaces ?? [], workspace ?? []].flat();
}

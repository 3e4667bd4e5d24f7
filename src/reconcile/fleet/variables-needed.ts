import type { Environment } from '../../model/declared.js';
import { compareText, forEachLeaf, type Json, omitKeys } from '../../model/json.js';
import { type Bindings, boundValue, isLoopItem, nameOf, partsOf, showName } from '../../secrets/bindings.js';
import { findCredentialVariables, isWrittenAsPath } from '../../secrets/secret-variables.js';
import type { Part } from '../../secrets/template.js';
import type { Declarations } from './declarations.js';
import type { Fleet } from './fleet.js';
import type { Workspace } from './workspace.js';

export interface NeededVariable {
  /** A name that is built from the environment keeps that reference, as in `PASSWORD_${STAGE}`. */
  name: string;
  isSecret: boolean;
  /** Every use of it has a default. */
  isOptional: boolean;
  /** Its connection settings name it, so even a job that skips secrets needs it. */
  isForConnection: boolean;
}

const NO_VALUES: Environment = {};

/**
 * The environment variables that a workspace's files and settings refer to, by name. It needs no value and connects to
 * nothing. What grafsync reads unasked, such as GRAFANA_TOKEN, is not among them.
 */
export async function variablesNeeded(
  workspace: Workspace,
  fleet: Fleet,
  declarations: Declarations,
): Promise<NeededVariable[]> {
  const { files, secretVariables } = await declarations.unexpanded(workspace);
  const credentials = findCredentialVariables(fleet.config);
  const needed = new Map<string, NeededVariable>();

  const visit = (part: Part, bindings: Bindings, use: Omit<NeededVariable, 'name' | 'isOptional'>): void => {
    if (part.kind === 'text') return;
    for (const inner of part.kind === 'lookup' ? part.argument : (part.built ?? []))
      visit(inner, bindings, { ...use, isSecret: false });
    if (part.kind === 'lookup') return;
    const name = nameOf(part, bindings) ?? showName(part, bindings, new Set()).shown;
    const value = boundValue(name, bindings);
    if (!value) for (const inner of part.fallback ?? []) visit(inner, bindings, use);
    if (value !== undefined || isLoopItem(name, bindings)) return;
    const known = needed.get(name);
    needed.set(name, {
      name,
      isSecret: known?.isSecret || use.isSecret || secretVariables.has(name) || credentials.has(name),
      isOptional: (known?.isOptional ?? true) && part.fallback !== undefined,
      isForConnection: known?.isForConnection || use.isForConnection,
    });
  };
  const search = (values: Json, each: Bindings['each'], isForConnection: boolean) =>
    forEachLeaf(values, (leaf, [key]) => {
      if (typeof leaf !== 'string' || !leaf.includes('$')) return;
      const isKey = key === 'clientKey' && !isWrittenAsPath(leaf);
      const isSecret = isKey || key === 'secureJsonData' || key === 'token' || key === 'headers';
      const bindings = { env: NO_VALUES, vars: workspace.spec.vars, each };
      for (const part of partsOf(leaf)) visit(part, bindings, { isSecret, isForConnection });
    });

  search(omitKeys(workspace.spec.declared?.values ?? {}, ['vars', 'sources', 'after']), undefined, true);
  for (const { entries, deletions } of files) {
    for (const { values, each } of [...entries, ...deletions]) search(values, each, false);
  }
  return [...needed.values()].sort((a, b) => compareText(a.name, b.name));
}

import { likelySpelling } from '../../load/spelling.js';
import type { Config } from '../../model/declared.js';
import { type Diagnostic, warning } from '../../model/diagnostic.js';
import type { VarAdvice } from '../../secrets/variable-problems.js';
import type { WorkspaceSpec } from './selection.js';

export function adviceOnVars({ declared }: WorkspaceSpec, config: Config | undefined): VarAdvice {
  const workspaces = Object.entries(config?.values.workspaces ?? {});
  return {
    locate: (name) => (Object.hasOwn(declared?.values.vars ?? {}, name) ? declared : config)?.locate(['vars', name]),
    definedBy: (name) => workspaces.find(([, { vars = {} }]) => Object.hasOwn(vars, name))?.[0],
    likelySpelling,
  };
}

export function warnOfUnexpandedVars({ vars }: WorkspaceSpec, advice: VarAdvice): Diagnostic[] {
  return Object.entries(vars).flatMap(([name, value]) => {
    if (typeof value !== 'string' || !/\$(__\w+)?\{/.test(value)) return [];
    const message = `vars are not expanded, so ${name} is this very text. Put the reference in the data source file.`;
    return warning('unexpanded-var', message, advice.locate(name));
  });
}

const ABOUT_A_VARIABLE = /^\S+ is (not set|a var of)/;

/** A workspace's settings and its files are expanded apart, and may both miss one variable. */
export function withoutRepeats(found: readonly Diagnostic[], earlier: readonly Diagnostic[]): readonly Diagnostic[] {
  const subject = ({ code, message }: Diagnostic) =>
    code === 'unset-variable' || code === 'inconsistent-var' ? ABOUT_A_VARIABLE.exec(message)?.[0] : undefined;
  if (!found.some(subject)) return found;
  const said = new Set(earlier.flatMap((one) => subject(one) ?? []));
  return found.filter((one) => !said.has(subject(one) ?? ''));
}

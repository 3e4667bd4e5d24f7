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

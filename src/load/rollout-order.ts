import type { Config } from '../model/declared.js';
import { type Diagnostic, error } from '../model/diagnostic.js';
import { fitsAnyOf, globToRegExp } from '../model/glob.js';
import type { Path } from '../model/json.js';

/** By workspace, all that an apply must have finished before it, directly or through others. */
export function earlierWorkspaces(config: Config | undefined): Map<string, Set<string>> {
  const workspaces = Object.entries(config?.values.workspaces ?? {});
  const direct = new Map(
    workspaces.map(([name, { after = [] }]) => {
      // A glob may fit the workspace itself, which only its own name would mean.
      const fitting = workspaces.map(([other]) => other).filter(fitsAnyOf(after));
      return [name, fitting.filter((other) => other !== name || after.includes(name))];
    }),
  );
  return new Map(
    [...direct].map(([name, first]) => {
      const all = new Set(first);
      for (const earlier of all) for (const next of direct.get(earlier) ?? []) all.add(next);
      return [name, all];
    }),
  );
}

/** A mistyped name must not let prod go first. */
export function orderProblems(config: Config): Diagnostic[] {
  const workspaces = Object.entries(config.values.workspaces ?? {});
  const names = workspaces.map(([name]) => name);
  const earlier = earlierWorkspaces(config);
  return workspaces.flatMap(([name, { after = [] }]) => {
    const at = (...path: Path) => config.locate(['workspaces', name, 'after', ...path]);
    const idle = after.flatMap((glob, index) => {
      if (names.some((other) => (other !== name || glob === name) && globToRegExp(glob).test(other))) return [];
      return error(
        'unknown-workspace',
        `No other workspace fits "${glob}". Choose from: ${names.join(', ')}.`,
        at(index),
      );
    });
    const circle = `"${name}" would wait for itself. Remove a name from its after, or from that of a workspace that it waits for.`;
    return earlier.get(name)?.has(name) ? [...idle, error('invalid-value', circle, at())] : idle;
  });
}

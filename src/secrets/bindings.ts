// What a name stands for, as far as that is known without reading anything.
import type { Environment, Vars } from '../model/declared.js';
import type { Json } from '../model/json.js';
import { isLoopName, type LoopItem, loopValue } from '../model/loops.js';
import { parseTemplate, type Part, type Variable } from './template.js';

export interface Bindings {
  env: Environment;
  /** The shared ones and the workspace's own. They beat the environment. */
  vars: Vars;
  each?: LoopItem | undefined;
}

export function isLoopItem(name: string, { each }: Pick<Bindings, 'each'>): boolean {
  return each !== undefined && isLoopName(name);
}

export function boundValue(name: string, { each, vars, env }: Bindings): Json | undefined {
  if (each && isLoopName(name)) return loopValue(each, name);
  if (Object.hasOwn(vars, name)) return vars[name];
  return Object.hasOwn(env, name) ? env[name] : undefined;
}

/** Undefined while a variable that it is built from has no value. */
export function nameOf({ name, built }: Variable, bindings: Bindings): string | undefined {
  return built ? plainValue(built, bindings) : name;
}

/** Undefined if a part has no value, or must be read from somewhere. */
export function plainValue(parts: readonly Part[], bindings: Bindings): string | undefined {
  const values = parts.map((part) => {
    if (part.kind !== 'variable') return part.kind === 'text' ? part.text : undefined;
    const name = nameOf(part, bindings);
    const value = name === undefined ? undefined : boundValue(name, bindings);
    if (!value && part.fallback) return plainValue(part.fallback, bindings);
    return typeof value === 'string' ? value : undefined;
  });
  return values.includes(undefined) ? undefined : values.join('');
}

/** A name as it may be printed. A part that is a secret, or has no value, stays a reference. */
export function showName(
  { name, built }: Variable,
  bindings: Bindings,
  secretVariables: ReadonlySet<string>,
): { shown: string; holdsSecret: boolean } {
  if (!built) return { shown: name, holdsSecret: false };
  const isSecret = (part: Part): boolean =>
    part.kind === 'variable' &&
    (secretVariables.has(nameOf(part, bindings) ?? '') ||
      [...(part.built ?? []), ...(part.fallback ?? [])].some(isSecret));
  const shown = built.map((part) => {
    const value = isSecret(part) ? undefined : plainValue([part], bindings);
    return value ?? (part.kind === 'variable' ? `\${${part.name}}` : '');
  });
  return { shown: shown.join(''), holdsSecret: built.some(isSecret) };
}

/** A malformed value is reported when it is expanded. */
export function partsOf(text: string): Part[] {
  try {
    return parseTemplate(text);
  } catch {
    return [];
  }
}

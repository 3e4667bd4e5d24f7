import { GrafsyncError } from '../model/errors.js';
import { isLoopName, type LoopItem, loopValue } from '../model/loops.js';
import { boundValue, showName } from './bindings.js';
import type { Piece, Scope, Site } from './expander.js';
import type { Part, Variable } from './template.js';
import { badField, didYouMean, notText, requireNoReference, VariableProblem } from './variable-problems.js';

type Expand = (parts: readonly Part[], site: Site) => Piece[];

/** A variable whose name is settled. `shown` is that name as it may be printed. */
interface Named extends Variable {
  shown: string;
  holdsSecret: boolean;
}

/** A built name is settled first, and from there on it is held to every rule of a plain one. */
export function expandVariable(variable: Variable, site: Site, scope: Scope, expand: Expand): Piece[] {
  const { env, vars, secretVariables } = scope;
  const { shown, holdsSecret } = showName(variable, { env, vars, each: site.each }, secretVariables);
  // A name is printed in messages, so it is no secret field even inside one.
  const pieces = variable.built && expand(variable.built, { ...site, isSecret: false });
  if (pieces?.some(({ value }) => value === undefined)) {
    const origin = site.isSecret || holdsSecret ? 'secret-variable' : 'variable';
    return [{ origin, reference: `\${${shown}}`, value: undefined }];
  }
  const name = pieces?.map(({ value }) => value).join('') ?? variable.name;
  if (!/^[A-Za-z_][\w.-]*$/.test(name)) {
    const message = `${variable.name} does not make a variable's name. Its parts may hold letters, digits and _ . - only.`;
    throw new VariableProblem('bad-reference', message);
  }
  const named = { ...variable, name, shown, holdsSecret };
  return site.each && isLoopName(name)
    ? fromItem(named, site.each, site, scope, expand)
    : fromVariable(named, site, scope, expand);
}

/** Git holds an item, so it counts as text that is written out. */
function fromItem(variable: Named, each: LoopItem, site: Site, scope: Scope, expand: Expand): Piece[] {
  const { name, shown, holdsSecret, fallback } = variable;
  const value = loopValue(each, name);
  if (!value && fallback) return expand(fallback, site);
  if (typeof value !== 'string') throw badField(shown, value, each, scope.advice);
  if (site.isSecret) requireNoReference(shown, value);
  return [{ origin: holdsSecret ? 'secret-variable' : 'text', reference: holdsSecret ? `\${${shown}}` : '', value }];
}

function fromVariable(variable: Named, site: Site, scope: Scope, expand: Expand): Piece[] {
  const { name, shown, holdsSecret, fallback } = variable;
  const { mode, secretVariables, credentialVariables, advice } = scope;
  if (credentialVariables.has(name) && !site.isSecret) {
    throw new GrafsyncError(
      'credential-exposed',
      `${shown} holds a credential of this run, so it may be referenced only inside secureJsonData.`,
    );
  }
  const isSecret = site.isSecret || holdsSecret || secretVariables.has(name);
  const value = boundValue(name, scope);
  if (value !== undefined && typeof value !== 'string') throw notText(shown, value, advice);
  if (value === undefined && !fallback && name.startsWith('each.')) {
    throw new VariableProblem('unset-variable', `${shown} is not set, because there is no forEach here. Add one.`);
  }
  const isInGit = Object.hasOwn(scope.vars, name);
  if (!isInGit) {
    const isFromEnvironment = Boolean(value) || (mode === 'offline' && !fallback);
    if (isFromEnvironment) noteInconsistency(variable, site, scope);
  } else if (value && isSecret) {
    requireNoReference(shown, value, advice.locate(name));
  }

  const piece: Piece = { origin: isSecret ? 'secret-variable' : 'variable', reference: `\${${shown}}`, value };
  // A job without secrets sees them as unset or empty, and must not take a default for the real value.
  const mayBeSetLater = !isInGit && (mode === 'offline' || (mode === 'skip-secrets' && isSecret));
  if (value || mayBeSetLater) {
    // A mistake in a default must show before the day on which the default is needed.
    if (mode === 'offline') expand(fallback ?? [], site);
    return [value ? piece : { ...piece, value: undefined }];
  }
  if (fallback) {
    const inner = expand(fallback, site).map((p) => (p.origin === 'text' ? { ...piece, value: p.value } : p));
    return [{ ...piece, value: '' }, ...inner];
  }
  if (value === '' && !isSecret) return [piece];
  if (mode === 'skip-secrets' && site.inArgument) return [{ ...piece, value: undefined }];
  throw missing(variable, value, isSecret, scope);
}

function noteInconsistency({ name, shown }: Named, site: Site, { advice, vars }: Scope): void {
  const other = advice.definedBy(name);
  if (other === undefined) return;
  site.onInconsistent?.(
    `${shown} is a var of the workspace "${other}", but here it must come from the environment.` +
      `${didYouMean(shown, Object.keys(vars), advice)} Add it to this workspace's vars, or to the shared ones.`,
  );
}

function missing(
  { name, shown, doubtful, holdsSecret }: Named,
  value: string | undefined,
  isSecret: boolean,
  scope: Scope,
) {
  if (isSecret && doubtful) {
    return new GrafsyncError(
      'unset-variable',
      'A "$" in this secret starts a variable that is not set. Write "$$" for a literal "$", or ${NAME} for a variable.',
    );
  }
  if (value === '') {
    const wayOut = Object.hasOwn(scope.vars, name)
      ? 'It is a var in grafsync.yaml, which beats the environment. Remove it there.'
      : 'Check where the job sets it.';
    const message = `${shown} is empty, but a secret needs a value. ${wayOut}`;
    return new VariableProblem('empty-secret', message);
  }
  const known = holdsSecret ? [] : [...Object.keys(scope.vars), ...Object.keys(scope.env)];
  return new VariableProblem(
    'unset-variable',
    `${shown} is not set.${didYouMean(shown, known, scope.advice)} ` +
      `Set it in the environment or in the workspace's vars, or write "$$" for a literal "$".`,
  );
}

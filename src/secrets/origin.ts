import { GAP, maskEmbeddedSecrets } from '../model/embedded-secrets.js';
import type { LoopItem } from '../model/loops.js';
import { boundValue, isLoopItem, nameOf, partsOf, plainValue, showName } from './bindings.js';
import type { Scope } from './expander.js';
import { parseTemplate, type Part, type Variable } from './template.js';

/**
 * Where a value comes from, for a saved plan: its references and the text around them, such as a URL's host.
 * It is the same with and without access to the secrets, and empty for a secret that is written out.
 */
export function describeOrigin(text: string, inSecretField: boolean, scope: Scope, each?: LoopItem): string {
  const bindings = { env: scope.env, vars: scope.vars, each };
  const references: string[] = [];
  const sketch = (parts: readonly Part[], isSecret: boolean): string =>
    parts
      .map((part) => {
        if (part.kind === 'text') return part.text;
        if (part.kind === 'lookup') {
          references.push(`$__${part.source}{${sketch(part.argument, false).trim()}}`);
          return GAP;
        }
        const name = nameOf(part, bindings) ?? '';
        const { shown, holdsSecret } = showName(part, bindings, scope.secretVariables);
        if (!holdsSecret && (isLoopItem(name, bindings) || (!isSecret && !scope.secretVariables.has(name)))) {
          const value = boundValue(name, bindings);
          return typeof value === 'string' && value !== '' ? value : sketch(part.fallback ?? [], isSecret);
        }
        references.push(`\${${shown}}`);
        // The text of a secret's default is a secret, so only its references are kept.
        sketch(part.fallback ?? [], isSecret);
        return GAP;
      })
      .join('');

  const around = sketch(parseTemplate(text), inSecretField);
  return references.length === 0 ? '' : [maskEmbeddedSecrets(around), ...references].join(' ');
}

/** Just the references in a secret, without any of its text. Undefined if one needs a variable that is not at hand. */
export function referenceNames(
  text: string,
  { env, vars, secretVariables }: Scope,
  each?: LoopItem,
): string[] | undefined {
  const bindings = { env, vars, each };
  const nameOfVariable = (part: Variable) =>
    nameOf(part, bindings) === undefined ? undefined : `\${${showName(part, bindings, secretVariables).shown}}`;
  const inArgument = (part: Part) =>
    part.kind === 'variable' && secretVariables.has(nameOf(part, bindings) ?? '')
      ? nameOfVariable(part)
      : plainValue([part], bindings);
  const namesIn = (parts: readonly Part[]): (string | undefined)[] =>
    parts.flatMap((part) => {
      if (part.kind === 'text') return [];
      if (part.kind === 'variable') return [nameOfVariable(part), ...namesIn(part.fallback ?? [])];
      const argument = part.argument.map(inArgument);
      return argument.includes(undefined) ? [undefined] : `$__${part.source}{${argument.join('').trim()}}`;
    });
  const names = namesIn(partsOf(text));
  return names.every((name) => name !== undefined) ? names : undefined;
}

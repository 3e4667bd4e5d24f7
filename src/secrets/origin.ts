import { maskEmbeddedSecrets } from '../model/embedded-secrets.js';
import type { LoopItem } from '../model/loops.js';
import { boundValue, isLoopItem, nameOf, showName } from './bindings.js';
import type { Scope } from './expander.js';
import { parseTemplate, type Part } from './template.js';

const GAP = '<secret>';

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

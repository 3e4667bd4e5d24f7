import { maskEmbeddedSecrets } from '../model/embedded-secrets.js';
import { readVariable, type Scope } from './expander.js';
import { parseTemplate, type Part } from './template.js';

const GAP = '<secret>';

/**
 * Where a value comes from, for a saved plan: its references and the text around them, such as a URL's host.
 * It is the same with and without access to the secrets, and empty for a secret that is written out.
 */
export function describeOrigin(text: string, inSecretField: boolean, scope: Scope): string {
  const references: string[] = [];
  const sketch = (parts: readonly Part[], isSecret: boolean): string =>
    parts
      .map((part) => {
        if (part.kind === 'text') return part.text;
        if (part.kind === 'lookup') {
          references.push(`$__${part.source}{${sketch(part.argument, false).trim()}}`);
          return GAP;
        }
        if (!isSecret && !scope.secretVariables.has(part.name)) {
          return readVariable(part.name, scope) || sketch(part.fallback ?? [], isSecret);
        }
        references.push(`\${${part.name}}`);
        // The text of a secret's default is a secret, so only its references are kept.
        sketch(part.fallback ?? [], isSecret);
        return GAP;
      })
      .join('');

  const around = sketch(parseTemplate(text), inSecretField);
  return references.length === 0 ? '' : [maskEmbeddedSecrets(around), ...references].join(' ');
}

import { type Path, textAt } from '../../model/json.js';
import { offsetOf } from '../yaml/tree.js';
import { notCarried } from './candidate.js';
import { type Draft, introduceVariable } from './draft.js';

/** A Go template, as opposed to a legend such as `{{instance}}`. */
const TEMPLATE =
  /\{\{-?\s*((?:[^{}]{0,200}[\s(])?\$?\.[A-Z][^{}]{0,200}|(?:include|template|tpl|printf)\s[^{}]{0,200})\}\}/g;
const ESCAPED_TEMPLATE = /\{\{\s*(?:`([^`]{0,200})`|"([^"]{0,200})")\s*\}\}/g;

/** Jinja, External Secrets, vals and Argo CD's Vault plugin. */
const PLACEHOLDER = /\{\{[^{}]{1,200}\}\}|\{%[^{}]{1,200}%\}|<path:[^<>]{1,200}>|^ref\+\w+:\/\//;
/** Where braces are Grafana's own, or the value is replaced as a secret. */
const NO_PLACEHOLDER = /legend|label|alias|quer(y|ies)$|expr|format|template|^secureJsonData$/i;

/** An escape, or a `${}` that is no reference of ours and no macro, as Terraform's `${var.host}`. */
const EXPRESSION = /\$\$|\$\{(?!__|[A-Za-z_]\w*(?:\}|:-))[^{}]{0,200}\}/g;

/** `text` with a variable for each Helm template or expression. Other tools' placeholders stay, and are reported. */
export function replaceTemplates(draft: Draft, text: string, path: Path): string {
  const rest = text.replace(TEMPLATE, '').replace(ESCAPED_TEMPLATE, '');
  if (PLACEHOLDER.test(rest) && !path.some((key) => NO_PLACEHOLDER.test(String(key)))) {
    const message = 'This looks like a placeholder that another tool fills in. It is kept as text. Write a reference.';
    notCarried(message, offsetOf(draft.node, path), draft.findings);
  }
  return text
    .replace(EXPRESSION, (match) => {
      if (match === '$$' || path[0] === 'secureJsonData') return match;
      // Named after its place: the expression itself may be a piece of a secret.
      const words = [textAt(draft.values, 'name'), String(path.at(-1))].map((word) => word.replace(/\$.*/s, ''));
      const name = draft.variables.nameFor([draft.findings.positionOf(0).file, match], words);
      return introduceVariable(draft, name, { code: 'not-converted', why: 'An expression gave a value here.', path });
    })
    .replace(TEMPLATE, (_, expression: string) => {
      // Only the field names: the rest of a template may hold a default password.
      const fields = /\.[A-Z][\w.]*/.exec(expression.replace(/"[^"]*"|`[^`]*`/g, ''))?.[0] ?? 'template';
      const { file } = draft.findings.positionOf(0);
      const name = draft.variables.nameFor([file, expression.trim()], [fields.replace('.Values', '')]);
      return introduceVariable(draft, name, { code: 'not-converted', why: 'A Helm template gave a value here.', path });
    })
    .replace(ESCAPED_TEMPLATE, (_, raw?: string, quoted?: string) => raw ?? quoted ?? '');
}

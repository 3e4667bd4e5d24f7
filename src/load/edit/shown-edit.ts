// An edit as it may be printed. A changed line can also hold a secret that git spells out.
import { isAlias, isPair, isScalar } from 'yaml';
import { isSecretLookingKey, maskEmbeddedSecrets } from '../../model/embedded-secrets.js';
import { MASK } from '../../model/secret.js';
import type { Hunk } from './lines.js';
import {
  childOf,
  descend,
  endOf,
  itemsOf,
  keyOf,
  parseSyntax,
  scalarText,
  type SyntaxNode,
  valueOf,
} from './syntax.js';

const ONLY_A_REFERENCE = /^\$(__\w+)?\{(?:[^\s{}$:]|:(?!-)|\$\{[\w.]+\})*\}$/;

/** A unified diff without its file names, and without context. */
export function showEdit(before: string, after: string, hunks: readonly Hunk[], isJson: boolean): string {
  const [was, is] = [before, after].map((text) => masked(text, isJson).split('\n'));
  const range = ([start, end]: Hunk['before']) => `${end > start ? start + 1 : start},${end - start}`;
  const lines = hunks.flatMap((hunk) => [
    `@@ -${range(hunk.before)} +${range(hunk.after)} @@`,
    ...(was ?? []).slice(...hunk.before).map((line) => `-${line}`),
    ...(is ?? []).slice(...hunk.after).map((line) => `+${line}`),
  ]);
  return lines.map((line) => `${line}\n`).join('');
}

/** Every line keeps its number. */
function masked(written: string, isJson: boolean): string {
  const { text, roots } = parseSyntax(written, isJson);
  const nodes = roots.flatMap((root) => [...descend(root)]);
  const secrets = new Set(nodes.flatMap(secretValuesOf).flatMap((value) => [...descend(value)]));
  // An anchor stands before its aliases, so going backwards follows a chain of them.
  const secretAnchors = new Set<string>();
  for (const node of nodes.toReversed()) {
    const isSecret = secrets.has(node) || (node.anchor !== undefined && secretAnchors.has(node.anchor));
    for (const inner of isSecret ? descend(node) : []) {
      secrets.add(inner);
      if (isAlias(inner)) secretAnchors.add(inner.source);
    }
  }

  // In `{password:hunter2}`, the secret is a key without a value.
  const strays = [...secrets].flatMap(itemsOf).flatMap((item) => (isPair(item) && !item.value ? item.key : []));
  for (const key of strays) secrets.add(key);

  let [result, copied] = ['', 0];
  for (const node of [...nodes, ...strays].sort((a, b) => a.range[0] - b.range[0])) {
    if (!isScalar(node) || node.source === '' || ONLY_A_REFERENCE.test(node.source)) continue;
    const isSecret = secrets.has(node) && !/^(true|false|null)$/.test(node.source);
    const shown = isSecret ? MASK : maskEmbeddedSecrets(node.source);
    if (shown === node.source) continue;
    const [start, end] = [node.range[0], endOf(text, node)];
    result += written.slice(copied, start) + JSON.stringify(shown) + text.slice(start, end).replace(/[^\n]+/g, '');
    copied = end;
  }
  return result + written.slice(copied);
}

function secretValuesOf(node: SyntaxNode): (SyntaxNode | undefined)[] {
  const label = () => scalarText(childOf(node, 'name') ?? childOf(node, 'key'));
  const isSecret = (key: string) => /^secure_?json/i.test(key) || isSecretLookingKey(key === 'value' ? label() : key);
  return itemsOf(node)
    .filter((item) => isSecret(keyOf(item)))
    .map(valueOf);
}

import type { Findings } from './findings.js';
import { declarationsIn, isResource, listedUnder } from './other-formats.js';
import { likelySpelling } from './spelling.js';
import { type Node, nodeAt, textOf } from './yaml/tree.js';

const CONSEQUENCE = 'Nothing is deleted until then.';
const SEARCH_DEPTH = 3;

/** The planner refuses to delete while a diagnostic has this code: what we could not read is not gone. */
export function reportUnread(
  severity: 'error' | 'warn' | 'notice',
  problem: string,
  at: number,
  findings: Findings,
): void {
  findings[severity]('unread-declarations', `${problem} ${CONSEQUENCE}`, at);
}

export function looksLikeEntry(node: Node): boolean {
  return textOf(node, 'name') !== '' && ['type', 'url', 'uid', 'access', 'jsonData'].some((key) => nodeAt(node, key));
}

export function meansDatasources(key: string): boolean {
  return likelySpelling(key, ['datasources']) !== undefined;
}

/** Whether data sources seem to stand in `node`, which nothing reads. A template that an alias uses is none. */
export function holdsDeclarations(node: Node): boolean {
  return holdsLookalikes(node, SEARCH_DEPTH) || embedsDeclarations(node);
}

/** The signs that `convert` searches for. They are sure enough to count at any depth, and in text. */
function embedsDeclarations(node: Node): boolean {
  if (node.kind === 'scalar') return declarationsIn(node.text) !== undefined;
  if (node.kind === 'list') return node.items.some(embedsDeclarations);
  return isResource(node) || [...node.fields].some(([key, field]) => declaresUnder(key, field.node));
}

export function declaresUnder(key: string, node: Node): boolean {
  const isUnusedList = node.kind === 'list' && !node.reused && node.items.some(looksLikeEntry);
  return (isUnusedList && listedUnder(key) === 'entries') || embedsDeclarations(node);
}

/** Many things have a name and a type, so these count only near the top. */
function holdsLookalikes(node: Node, depth: number): boolean {
  if (node.kind === 'scalar') return false;
  if (looksLikeEntry(node)) return !node.reused;
  if (depth === 0) return false;
  if (node.kind === 'list') return !node.reused && node.items.some((item) => holdsLookalikes(item, depth - 1));
  return [...node.fields].some(
    ([key, { node: child }]) =>
      (child.kind === 'list' && !child.reused && meansDatasources(key)) || holdsLookalikes(child, depth - 1),
  );
}

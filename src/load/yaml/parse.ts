import type { Findings } from '../findings.js';
import { LimitExceeded } from '../limits.js';
import type { Work } from '../pacer.js';
import { TreeBuilder } from './build.js';
import { composeDocuments } from './compose.js';
import { reportSyntaxErrors } from './syntax-errors.js';
import { isNull, type Node } from './tree.js';

/** The documents of `text` that are valid YAML and not empty. */
export function* parseDocuments(text: string, findings: Findings, tokensPerStep?: number): Work<Node[]> {
  const builder = new TreeBuilder(text, findings);
  const roots: Node[] = [];
  try {
    for (const { root, problems } of yield* composeDocuments(text, tokensPerStep)) {
      if (problems.length > 0) reportSyntaxErrors(problems, text, findings);
      else roots.push(yield* builder.build(root));
      yield;
    }
  } catch (cause) {
    if (!(cause instanceof LimitExceeded)) throw cause;
    findings.error('limit-exceeded', cause.message, cause.offset);
    return [];
  }
  return roots.filter((root) => !isNull(root));
}

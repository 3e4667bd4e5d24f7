import type { Findings } from '../findings.js';
import type { Work } from '../pacer.js';
import { TreeBuilder } from './build.js';
import { composeDocuments, LimitExceeded } from './compose.js';
import { reportSyntaxErrors } from './syntax-errors.js';
import { isNull, type Node } from './tree.js';

/** The documents of `text` that are valid YAML and not empty. */
export function* parseDocuments(text: string, findings: Findings): Work<Node[]> {
  const builder = new TreeBuilder(findings);
  const roots: Node[] = [];
  try {
    for (const document of yield* composeDocuments(text)) {
      if (document.errors.length > 0) reportSyntaxErrors(document.errors, text, findings);
      else roots.push(yield* builder.build(document));
      yield;
    }
  } catch (cause) {
    if (!(cause instanceof LimitExceeded)) throw cause;
    const message = `The file ${cause.message}, which is past grafsync's limit. Split or simplify it.`;
    findings.error('limit-exceeded', message, cause.offset);
    return [];
  }
  return roots.filter((root) => !isNull(root));
}

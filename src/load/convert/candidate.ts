import type { Findings } from '../findings.js';
import type { Node } from '../yaml/tree.js';

/** An entry or a deletion found in some input, not yet read. */
export interface Candidate {
  node: Node;
  findings: Findings;
  /**
   * What `$` means there. `provisioning`: the same as to us. `operator`: nothing, except that `valuesFrom` or a
   * deployment tool fills in `${NAME}`. `literal`: nothing.
   */
  dialect: 'provisioning' | 'operator' | 'literal';
  /** The document around it, for what a format keeps outside the entry. */
  resource?: Node;
}

export interface Candidates {
  entries: Candidate[];
  deletions: Candidate[];
}

export function notCarried(what: string, at: number, findings: Findings): void {
  findings.warn('not-converted', what, at);
}

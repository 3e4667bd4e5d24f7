import type { Findings } from '../findings.js';
import type { Node } from '../yaml/tree.js';

/** An entry or a deletion found in some input, not yet read. */
export interface Candidate {
  node: Node;
  findings: Findings;
  /**
   * What `$` means there. `provisioning`: the same as to us. `operator`: nothing, except that `valuesFrom` or a
   * deployment tool fills in `${NAME}`. `literal`: nothing. The rest are provisioning that another tool reads first:
   * `compose` halves each `$$`, `flux` likely does, and in any other `wrapped` file something may.
   */
  dialect: 'provisioning' | 'operator' | 'literal' | 'compose' | 'flux' | 'wrapped';
  /** The document around it, for what a format keeps outside the entry. */
  resource?: Node;
  /** Secrets that the format itself takes from the environment: the variable of each. */
  secretVariables?: ReadonlyMap<string, string>;
  scopes?: readonly Scope[];
}

/** What picks the Grafana that a resource goes to. Those of one kind can be compared. */
export interface Scope {
  kind: string;
  value: string;
  at: number;
}

export interface Candidates {
  entries: Candidate[];
  deletions: Candidate[];
}

export function notCarried(what: string, at: number, findings: Findings): void {
  findings.warn('not-converted', what, at);
}

export const EXPORT = 'Run `grafsync export --dir datasources` against the Grafana that has them.';

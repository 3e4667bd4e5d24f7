import type { Findings } from '../findings.js';
import { LimitExceeded, LIMITS, over, SPLIT } from '../limits.js';
import { type Node, nodeAt } from '../yaml/tree.js';
import { type Candidate, type Candidates, notCarried } from './candidate.js';

/** What the search of one file has taken or reported so far. */
export class Tally {
  readonly #found: Candidates = { entries: [], deletions: [] };
  readonly #findings: Findings;
  /** What is taken already. Aliases lead to one node several times. */
  readonly #visited = new Set<Node>();
  readonly #strays: Node[] = [];
  #accounted = 0;

  constructor(findings: Findings) {
    this.#findings = findings;
  }

  get entries(): readonly Candidate[] {
    return this.#found.entries;
  }

  /** How many things were taken or reported. */
  get accounted(): number {
    return this.#accounted;
  }

  /** Accounts for a node that holds data sources. False if it was met before. */
  claim(node: Node): boolean {
    if (!this.#isNew(node)) return false;
    this.#accounted++;
    return true;
  }

  take(kind: keyof Candidates, candidate: Candidate): void {
    this.#accounted++;
    if (kind === 'entries' && !this.#isNew(candidate.node)) return;
    if (this.#found[kind].push(candidate) <= LIMITS.entries || kind === 'deletions') return;
    throw new LimitExceeded(`has ${over(LIMITS.entries)} data sources`, SPLIT, candidate.node.at);
  }

  takeAll(kind: keyof Candidates, nodes: readonly Node[], dialect: Candidate['dialect']): void {
    for (const node of nodes) this.take(kind, { node, findings: this.#findings, dialect });
  }

  leaveOut(why: string, at: number): void {
    this.#accounted++;
    notCarried(why, at, this.#findings);
  }

  /** Only the end shows whether an entry uses it. */
  noteStray(node: Node): void {
    this.#strays.push(node);
  }

  /** Reports the strays that no entry uses, and gives what was taken. */
  finish(): Candidates {
    // An anchor shares the node of its type with the entries that use it.
    const taken = new Set(this.#found.entries.map(({ node }) => nodeAt(node, 'type')));
    for (const stray of this.#strays.filter((node) => !taken.has(nodeAt(node, 'type')))) {
      this.leaveOut(
        'This looks like a data source, but stands in no list of them, so it is left out. Add it by hand if it is one.',
        stray.at,
      );
    }
    return this.#found;
  }

  #isNew(node: Node): boolean {
    return this.#visited.size < this.#visited.add(node).size;
  }
}

import type { Finding } from '../../model/diagnosis.js';
import type { Probe } from './probe.js';
import type { Scratch } from './scratch.js';
import type { Setup } from './setup.js';

/** A message is made of our own words and of numbers: never of text from a file or a server. */
export type Verdict = Omit<Finding, 'id'>;

interface Row<Kind, Subject> {
  id: string;
  kind: Kind;
  /** Earlier rows. This one is tried only if each of them is `ok` or `unavailable`. */
  needs?: readonly string[];
  /** What holds, and what follows for the user. */
  holds: string;
  /** The verdict when the trial answers false, or when Grafana refuses one of its requests. */
  otherwise: Verdict;
  /** Whether it holds, or a verdict that says more. */
  trial(subject: Subject): Promise<boolean | Verdict>;
}

/** Only a row that `writes` is handed temporary sources. A `setup` row needs no Grafana. */
export type Assumption = Row<'setup', Setup> | Row<'reads', Probe> | Row<'writes', Scratch>;

export const ok = (message: string): Verdict => ({ status: 'ok', message });
export const differs = (message: string): Verdict => ({ status: 'differs', message });
export const unavailable = (message: string): Verdict => ({ status: 'unavailable', message });
export const notTried = (message: string): Verdict => ({ status: 'not-tried', message });

import type { Inspection } from './inspection.js';

/**
 * `differs`: grafsync relies on it, and cannot work around it. `unavailable`: it is not there, and grafsync copes as
 * the message says.
 */
export type FindingStatus = 'ok' | 'differs' | 'unavailable' | 'not-tried';

/** What became of one assumption. docs/doctor.md lists the ids. */
export interface Finding {
  id: string;
  status: FindingStatus;
  message: string;
}

/** The answer of `doctor`. It holds no secret, host or data source name, and lists a workspace that failed too. */
export type Diagnosis = Inspection<{ findings: Finding[] }>;

import type { Use } from '../../model/report.js';
import type { LiveAttachments } from '../attachments/table.js';
import type { Pattern } from './pattern.js';

/** A way of pointing at data sources, with the variables filled in. It holds nothing of any workspace. */
export type Reference =
  /** A uid, else a name, else a numeric id. `type` is the one that the queries were written for. */
  | { kind: 'named'; text: string; type?: string; only?: 'uid' | 'name' }
  /** Each text that the pattern can become, as a `named`. */
  | { kind: 'pattern'; pattern: Pattern; type?: string }
  | { kind: 'default' }
  /** A type without a uid. */
  | { kind: 'typed'; type: string }
  /** What a data source variable offers. */
  | { kind: 'choice'; type: string; regex: string }
  /** The value that such a variable was saved with, which holds only while it is on offer, by that value or its `name`. */
  | { kind: 'saved'; text: string; name?: string | undefined; type: string; regexes: string[] }
  /** The Alertmanagers to which Grafana sends its alerts, or the one of them with that uid or name. */
  | { kind: 'alerts'; receiver?: { uid: string; name: string } };

/** Something that points at data sources. */
export interface Referrer extends Pick<Use, 'kind' | 'uid' | 'title'> {
  references: Reference[];
}

export interface UsageScan {
  /** All but the data sources themselves. Equal references are one object, so that each is resolved once. */
  referrers: Referrer[];
  attachments: LiveAttachments;
  /** Whether a variable for `prometheus` is known to offer the Amazon and Azure plugins too. */
  offersFlavours: boolean;
  /** What could not be read, each as a sentence. */
  gaps: string[];
}

export function named(text: string, type?: string): Reference {
  return text === 'default' ? { kind: 'default' } : { kind: 'named', text, type };
}

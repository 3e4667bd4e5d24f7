import type { Json } from './json.js';

export interface DataField {
  name: string;
  /** `time` (milliseconds since 1970), `number`, `string`, `boolean` or a plugin's own. */
  type: string;
  labels: Record<string, string>;
  /** JSON has no NaN and no infinity, so a number field holds those as `"NaN"`, `"+Inf"` and `"-Inf"`. */
  values: Json[];
}

export interface DataFrame {
  name: string;
  fields: DataField[];
}

export interface QueryResult {
  refId: string;
  frames: DataFrame[];
  error?: string;
}

export function rowCount(frame: DataFrame): number {
  return frame.fields[0]?.values.length ?? 0;
}

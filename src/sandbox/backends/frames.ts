import type { Fields } from '../http/binding.js';

/** One query of a request. Times are epoch milliseconds. */
export interface DataQuery {
  refId: string;
  from: number;
  to: number;
  maxDataPoints: number;
  intervalMs: number;
  /** The query as it was sent, for the keys that only its plugin knows. */
  model: Fields;
}

const FIELD_TYPES = { 'time.Time': 'time', float64: 'number', int64: 'number', bool: 'boolean', string: 'string' };

export interface Column {
  name: string;
  goType: keyof typeof FIELD_TYPES;
  values: (number | string | boolean | null)[];
  labels?: Record<string, string>;
  config?: object;
}

/** A data frame in Grafana's JSON encoding. */
export interface Frame {
  schema: { name?: string; refId: string; meta?: object; fields: object[] };
  data: { values: Column['values'][]; entities?: (object | null)[] };
}

export function toFrame(schema: Omit<Frame['schema'], 'fields'>, columns: Column[]): Frame {
  const fields = columns.map(({ name, goType, labels, config }) => ({
    name,
    type: FIELD_TYPES[goType],
    typeInfo: { frame: goType, ...(goType !== 'time.Time' && { nullable: true }) },
    labels,
    config,
  }));
  const entities = columns.map(({ values }) => entitiesOf(values));
  return {
    schema: { ...schema, fields },
    data: { values: columns.map(({ values }) => values), ...(entities.some(Boolean) && { entities }) },
  };
}

/** JSON writes NaN and the infinities as null, so their positions are listed beside the values. */
function entitiesOf(values: Column['values']): object | null {
  const positions: Record<string, number[]> = {};
  for (const [index, value] of values.entries()) {
    if (typeof value !== 'number' || Number.isFinite(value)) continue;
    const infinity = value > 0 ? 'Inf' : 'NegInf';
    (positions[Number.isNaN(value) ? 'NaN' : infinity] ??= []).push(index);
  }
  return Object.keys(positions).length > 0 ? positions : null;
}

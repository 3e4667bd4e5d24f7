import asciichart from 'asciichart';
import { type DataField, type DataFrame, type QueryResult, rowCount } from '../model/frames.js';
import type { Json } from '../model/json.js';
import { groupBy } from '../model/memo.js';
import { safeLine } from './safe-text.js';
import { renderTable } from './table.js';

const CHART_HEIGHT = 8;
const AXIS_WIDTH = 14;

/** Each frame as a table. Given a terminal's width, a time series is a chart instead. */
export function renderFrames(results: readonly QueryResult[], chartWidth?: number): string {
  const frames = results.flatMap((result) => result.frames).filter((frame) => rowCount(frame) > 0);
  if (frames.length === 0) return results.some(({ error }) => error) ? '' : 'No data.\n';
  return frames.map((frame) => (chartWidth !== undefined && charts(frame, chartWidth)) || table(frame)).join('\n');
}

function fieldName({ name, labels }: DataField): string {
  const pairs = Object.entries(labels).map(([key, value]) => `${key}=${JSON.stringify(value)}`);
  return pairs.length === 0 ? name : `${name} {${pairs.join(', ')}}`;
}

function cell({ type }: DataField, value: Json | undefined): string {
  if (value === undefined || value === null) return '';
  const time = type === 'time' && typeof value === 'number' ? new Date(value) : undefined;
  if (time && !Number.isNaN(time.getTime())) return time.toISOString().replace('.000Z', 'Z');
  return typeof value === 'string' ? value : JSON.stringify(value);
}

function table(frame: DataFrame): string {
  const rows = Array.from({ length: rowCount(frame) }, (_, row) =>
    frame.fields.map((field) => cell(field, field.values[row])),
  );
  return (frame.name && `${safeLine(frame.name)}\n`) + renderTable(frame.fields.map(fieldName), rows);
}

/** Empty unless the frame is a time column and numbers, with at least two points in each. */
function charts({ fields }: DataFrame, width: number): string {
  const [time, ...series] = fields;
  const points = series.map(({ values }) => values.filter((value) => typeof value === 'number'));
  if (time?.type !== 'time' || series.some(({ type }) => type !== 'number') || points.some(({ length }) => length < 2))
    return '';

  const span = `${cell(time, time.values[0])} to ${cell(time, time.values.at(-1))}`;
  const columns = Math.max(width - AXIS_WIDTH, 10);
  return series
    .map((field, index) => {
      const chart = plot(thinned(points[index] ?? [], columns));
      return `${safeLine(fieldName(field))}\n${chart}\n${' '.repeat(AXIS_WIDTH - 2)}${safeLine(span + notDrawn(field))}\n`;
    })
    .join('\n');
}

function notDrawn({ values }: DataField): string {
  const kinds = groupBy(
    values.filter((value) => typeof value === 'string'),
    String,
  );
  const counts = [...kinds].map(([kind, { length }]) => `${length} ${kind}`);
  return counts.length === 0 ? '' : ` (not drawn: ${counts.join(', ')})`;
}

/** Drawn from 0 to 1, because asciichart never finishes when the range is tiny beside the values. */
function plot(exact: readonly number[]): string {
  const values = exact.map((value) => Number(value.toPrecision(12)));
  const low = Math.min(...values);
  const range = Math.max(...values) - low;
  const format = (share: number) => String(Number((low + share * range).toPrecision(4))).padStart(AXIS_WIDTH - 4);
  return asciichart.plot(
    values.map((value) => (value - low) / range || 0),
    { height: CHART_HEIGHT, format },
  );
}

/** The mean of each stretch, when there are more points than columns. */
function thinned(values: readonly number[], columns: number): number[] {
  const size = Math.ceil(values.length / columns);
  return Array.from({ length: Math.ceil(values.length / size) }, (_, index) => {
    const stretch = values.slice(index * size, (index + 1) * size);
    return stretch.reduce((sum, value) => sum + value / stretch.length, 0);
  });
}

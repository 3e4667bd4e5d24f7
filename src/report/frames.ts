import asciichart from 'asciichart';
import { type DataField, type DataFrame, type QueryResult, rowCount } from '../model/frames.js';
import type { Json } from '../model/json.js';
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
  const format = (value: number) => String(Number(value.toPrecision(4))).padStart(AXIS_WIDTH - 4);
  return series
    .map((field, index) => {
      const plot = asciichart.plot(thinned(points[index] ?? [], Math.max(width - AXIS_WIDTH, 10)), {
        height: CHART_HEIGHT,
        format,
      });
      return `${safeLine(fieldName(field))}\n${plot}\n${' '.repeat(AXIS_WIDTH - 2)}${safeLine(span)}\n`;
    })
    .join('\n');
}

/** The mean of each stretch, when there are more points than columns. */
function thinned(values: readonly number[], columns: number): number[] {
  const size = Math.ceil(values.length / columns);
  return Array.from({ length: Math.ceil(values.length / size) }, (_, index) => {
    const stretch = values.slice(index * size, (index + 1) * size);
    return stretch.reduce((sum, value) => sum + value / stretch.length, 0);
  });
}

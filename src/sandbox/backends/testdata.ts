import { type Column, type DataQuery, type Frame, toFrame } from './frames.js';
import { BackendError } from './loopback-client.js';

export const TESTDATA_KIND = 'grafana-testdata-datasource';

export function queryTestData(query: DataQuery): Frame[] {
  switch (query.model.string('scenarioId')) {
    case 'csv_content':
      return csvContent(query);
    case 'csv_metric_values':
      return csvMetricValues(query);
    default:
      throw new BackendError('the sandbox runs only the TestData scenarios csv_content and csv_metric_values', 400);
  }
}

function csvContent({ refId, model }: DataQuery): Frame[] {
  const [header, ...rows] = parseCsv(model.string('csvContent'));
  if (!header) return [];
  if (rows.some((row) => row.length !== header.length)) throw new BackendError('CSV: wrong number of fields', 400);
  const columns = header.map((name, index) =>
    typedColumn(
      name,
      rows.map((row) => row[index] ?? ''),
    ),
  );
  return [toFrame({ refId }, columns)];
}

/** The values, spread evenly over the time range. */
function csvMetricValues({ refId, model, from, to }: DataQuery): Frame[] {
  const cells = parseCsv(model.string('stringInput')).flat();
  if (cells.length === 0) return [];
  const step = Math.floor((to - from) / Math.max(cells.length - 1, 1));
  const time: Column = { name: 'time', goType: 'time.Time', values: cells.map((_, index) => from + index * step) };
  return [toFrame({ refId }, [time, typedColumn(`${refId}-series`, cells)])];
}

function parseCsv(text: string): string[][] {
  const rows: string[][] = [];
  let row: string[] = [];
  for (const [, quoted, bare = '', end] of text.matchAll(/(?: *"((?:[^"]|"")*)" *\r?|([^,\n]*))(,|\n|$)/g)) {
    row.push(quoted?.replaceAll('""', '"') ?? bare.trim());
    if (end === ',') continue;
    if (row.length > 1 || row[0] !== '') rows.push(row);
    row = [];
  }
  return rows;
}

/** A column takes the narrowest type that all of its cells fit. */
function typedColumn(name: string, cells: string[]): Column {
  const present = cells.map((cell) => (cell === '' || cell === 'null' ? null : cell));
  const allMatch = (pattern: RegExp) => present.every((cell) => cell === null || pattern.test(cell));
  const column = (goType: Column['goType'], convert: (cell: string) => Column['values'][number]): Column => ({
    name,
    goType,
    values: present.map((cell) => (cell === null ? null : convert(cell))),
  });
  const namesTime = /time/i.test(name);
  if (allMatch(/^-?\d+$/)) return column(namesTime ? 'time.Time' : 'int64', Number);
  if (allMatch(/^-?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i)) return column('float64', Number);
  if (allMatch(/^(true|false)$/i)) return column('bool', (cell) => cell.toLowerCase() === 'true');
  if (namesTime && allMatch(/^\d{4}-\d\d-\d\dT/)) return column('time.Time', Date.parse);
  return column('string', String);
}

import { error } from '../model/diagnostic.js';
import type { QueryResult } from '../model/frames.js';
import type { Inspection } from '../model/inspection.js';
import type { JsonObject } from '../model/json.js';
import { isCoreSqlType } from '../model/plugin-types.js';
import { DEFAULT_RANGE, queryFor } from '../reconcile/apply/verify.js';
import type { RunOptions } from '../reconcile/fleet/options.js';
import { askEach } from '../reconcile/fleet/results.js';
import { findSource } from '../reconcile/observe/find-source.js';

export interface QueryOptions extends RunOptions {
  uid: string;
  query: { expr: string } | { sql: string } | { model: JsonObject };
  from?: string | undefined;
  to?: string | undefined;
  maxDataPoints?: number | undefined;
  intervalMs?: number | undefined;
}

export function query(options: QueryOptions): Promise<Inspection<{ results: QueryResult[] }>> {
  return askEach(options, 'query', async (session, workspace) => {
    const { query: asked, from = DEFAULT_RANGE.from, to = DEFAULT_RANGE.to, maxDataPoints, intervalMs } = options;
    const source = await findSource(session, { uid: options.uid });
    // The core plugins name the table format; the others number it.
    const format = isCoreSqlType(source.type) ? 'table' : 1;
    const model: JsonObject =
      'model' in asked
        ? asked.model
        : 'sql' in asked
          ? { rawSql: asked.sql, format }
          : { expr: asked.expr, range: true };
    const sized = {
      ...model,
      ...(maxDataPoints !== undefined && { maxDataPoints }),
      ...(intervalMs !== undefined && { intervalMs }),
    };

    const results = await session.client.query({ from, to, queries: [queryFor(source, sized)] });
    for (const result of results)
      if (result.error) workspace.report(error('query-failed', `The query failed: ${result.error}`));
    return { results };
  });
}

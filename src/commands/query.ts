import { error } from '../model/diagnostic.js';
import type { DataFrame, QueryResult } from '../model/frames.js';
import type { Inspection } from '../model/inspection.js';
import { type JsonObject, mapLeaves } from '../model/json.js';
import { isCoreSqlType } from '../model/plugin-types.js';
import { Redactor } from '../model/redactor.js';
import { DRY_RUN, type OptionKinds } from '../reconcile/fleet/known-options.js';
import type { RunOptions } from '../reconcile/fleet/options.js';
import { askEach } from '../reconcile/fleet/results.js';
import { DEFAULT_RANGE, queryFor } from '../reconcile/observe/checks.js';
import { findSource } from '../reconcile/observe/find-source.js';

export interface QueryOptions extends RunOptions {
  uid: string;
  query: { expr: string } | { sql: string } | { model: JsonObject };
  from?: string | undefined;
  to?: string | undefined;
  maxDataPoints?: number | undefined;
  intervalMs?: number | undefined;
}

const OWN_OPTIONS: OptionKinds = {
  ...DRY_RUN,
  uid: 'text',
  query: 'an object',
  from: 'text',
  to: 'text',
  maxDataPoints: 'a number',
  intervalMs: 'a number',
};

export function query(options: QueryOptions): Promise<Inspection<{ results: QueryResult[] }>> {
  return askEach(options, { single: 'query', ownOptions: OWN_OPTIONS }, async (session, workspace, { redactor }) => {
    const { query: asked, from = DEFAULT_RANGE.from, to = DEFAULT_RANGE.to, maxDataPoints, intervalMs } = options;
    const source = await findSource(session, workspace, { uid: options.uid });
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
    return {
      results: results.map((result) => ({
        ...result,
        frames: result.frames.map((frame) => scrubFrame(frame, redactor)),
      })),
    };
  });
}

function scrubFrame({ name, fields }: DataFrame, { scrub }: Redactor): DataFrame {
  const scrubbed = <Part extends JsonObject>(part: Part) =>
    mapLeaves(part, (leaf) => (typeof leaf === 'string' ? scrub(leaf) : leaf)) as Part;
  return { name: scrub(name), fields: fields.map((field) => scrubbed({ ...field })) };
}

import type { ProxyOptions } from '../../grafana/proxy.js';
import { error } from '../../model/diagnostic.js';
import type { QueryResult } from '../../model/frames.js';
import type { Inspection, ListedSource, SourceUsage, WorkspaceInfo } from '../../model/inspection.js';
import { type JsonObject, omitKeys, textAt } from '../../model/json.js';
import { readMarker } from '../../model/marker.js';
import { maskEmbeddedSecrets, maskSource } from '../../model/masking.js';
import { isCoreSqlType } from '../../model/plugin-types.js';
import { UsageIndex } from '../../plan/usage.js';
import { DEFAULT_RANGE, queryFor } from '../checks.js';
import { withFleet } from '../fleet.js';
import type { RunOptions } from '../options.js';
import { scanUsage } from '../usage-scan.js';
import { findSource, inspect, listAll, type SourceSelector } from './inspecting.js';

export function list(options: RunOptions): Promise<Inspection<{ dataSources: ListedSource[] }>> {
  return inspect(options, undefined, async (session, workspace) => ({
    dataSources: (await listAll(session, workspace)).sources.map((source) => {
      const { id, uid, name, type, isDefault, readOnly } = source;
      const marker = readMarker(source);
      const url = textAt(maskSource({ url: source.url }, marker?.masked), 'url');
      return { id, uid, name, type, url, owner: marker?.owner ?? null, isDefault, readOnly };
    }),
  }));
}

/** The data source as Grafana gives it, with what a plan would mask masked. */
export function get(options: RunOptions & { source: SourceSelector }): Promise<Inspection<{ dataSource: JsonObject }>> {
  return inspect(options, 'get', async (session) => {
    const source = await findSource(session, options.source);
    // Servers before version 9, and some proxies, hand these back.
    const shown = omitKeys(source, ['password', 'basicAuthPassword', 'secureJsonData']);
    return { dataSource: maskSource(shown, readMarker(source)?.masked) };
  });
}

export function proxy(
  options: RunOptions & ProxyOptions & { uid: string; path: string },
): Promise<Inspection<{ status: number; body: string }>> {
  return inspect(options, 'proxy', async (session, workspace) => {
    const source = await findSource(session, { uid: options.uid });
    const { status, body } = await session.routes.proxy(source, options.path, {
      method: options.method,
      body: options.body,
    });
    if (status < 200 || status >= 300)
      workspace.report(error('proxy-call-failed', `The call to "${source.name}" answered ${status}.`));
    return { status, body: workspace.services.redactor.scrub(body) };
  });
}

export interface QueryOptions extends RunOptions {
  uid: string;
  query: { expr: string } | { sql: string } | { model: JsonObject };
  from?: string | undefined;
  to?: string | undefined;
  maxDataPoints?: number | undefined;
  intervalMs?: number | undefined;
}

export function query(options: QueryOptions): Promise<Inspection<{ results: QueryResult[] }>> {
  return inspect(options, 'query', async (session, workspace) => {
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

/** What uses one data source, or each of them. */
export function usage(
  options: RunOptions & { uid?: string | undefined },
): Promise<Inspection<{ dataSources: SourceUsage[] }>> {
  return inspect(options, undefined, async (session, workspace) => {
    const asked = options.uid === undefined ? undefined : await findSource(session, { uid: options.uid });
    const { sources, mayBeCut } = await listAll(session, workspace);
    workspace.emit({ type: 'phase', phase: 'usage' });
    const scan = await scanUsage(session, mayBeCut);
    workspace.report(scan.gaps.map((gap) => error('usage-unknown', `Usage is unknown in part. ${gap}`)));

    const all = asked ? [...sources.filter(({ uid }) => uid !== asked.uid), asked] : sources;
    const index = new UsageIndex(all, all, scan);
    return {
      dataSources: (asked ? [asked] : sources).map(({ uid, name, type }) => ({ uid, name, type, ...index.of(uid) })),
    };
  });
}

/** The selected workspaces, as grafsync.yaml has them. It connects to none. */
export async function workspaces(options: RunOptions): Promise<Inspection<Omit<WorkspaceInfo, 'name'>>> {
  const { result = [], diagnostics } = await withFleet(options, async (fleet) =>
    fleet.workspaces.map(({ name, spec }) => {
      const { url, amg, orgId } = spec.declared?.values ?? {};
      return { name, url: url && maskEmbeddedSecrets(url), amgWorkspace: amg?.workspaceId, region: amg?.region, orgId };
    }),
  );
  return { formatVersion: 1, workspaces: result, diagnostics };
}

import type { Inspection } from '../model/inspection.js';
import { type JsonObject, omitKeys } from '../model/json.js';
import { readMarker } from '../model/marker.js';
import { maskSource } from '../model/masking.js';
import type { RunOptions } from '../reconcile/fleet/options.js';
import { askEach } from '../reconcile/fleet/results.js';
import { findSource, type SourceSelector } from '../reconcile/observe/find-source.js';

/** The data source as Grafana gives it, with what a plan would mask masked. */
export function get(options: RunOptions & { source: SourceSelector }): Promise<Inspection<{ dataSource: JsonObject }>> {
  return askEach(options, 'get', async (session) => {
    const source = await findSource(session, options.source);
    // Servers before version 9, and some proxies, hand these back.
    const shown = omitKeys(source, ['password', 'basicAuthPassword', 'secureJsonData']);
    return { dataSource: maskSource(shown, readMarker(source)?.masked) };
  });
}

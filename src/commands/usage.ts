import { error } from '../model/diagnostic.js';
import type { Inspection, SourceUsage } from '../model/inspection.js';
import { usageToday } from '../plan/usage/verdict.js';
import { DRY_RUN } from '../reconcile/fleet/known-options.js';
import type { RunOptions } from '../reconcile/fleet/options.js';
import { askEach } from '../reconcile/fleet/results.js';
import { findSource } from '../reconcile/observe/find-source.js';
import { listAll } from '../reconcile/observe/listing.js';
import { scanUsage } from '../reconcile/observe/usage-scan.js';

/** What uses one data source, or each of them. */
export function usage(
  options: RunOptions & { uid?: string | undefined },
): Promise<Inspection<{ dataSources: SourceUsage[] }>> {
  return askEach(options, { ownOptions: { ...DRY_RUN, uid: 'text' } }, async (session, workspace) => {
    const asked = options.uid === undefined ? undefined : await findSource(session, workspace, { uid: options.uid });
    const { sources, mayBeCut } = await listAll(session, workspace);
    workspace.emit({ type: 'phase', phase: 'usage' });
    const scan = await scanUsage(session, { sources, mayBeCut });
    workspace.report(scan.gaps.map((gap) => error('usage-unknown', `Usage is unknown in part. ${gap}`)));

    const all = asked ? [...sources.filter(({ uid }) => uid !== asked.uid), asked] : sources;
    const usageOf = usageToday(all, scan);
    return {
      dataSources: (asked ? [asked] : sources).map(({ uid, name, type }) => ({ uid, name, type, ...usageOf(uid) })),
    };
  });
}

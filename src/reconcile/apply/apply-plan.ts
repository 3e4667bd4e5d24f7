import type { CheckResult, Outcome } from '../../model/report.js';
import type { PlannedEntry } from '../../plan/types.js';
import type { ApplyOptions } from '../fleet/options.js';
import { checkSources } from '../observe/checks.js';
import type { Planned } from '../observe/planning.js';
import { hasCounterpart } from './counterparts.js';
import { type Execution, Executor } from './executor.js';
import { installPlugins } from './install-plugins.js';
import { Preflight } from './preflight.js';
import { Rollback } from './rollback.js';

export interface ApplyProgress {
  outcomes: ReadonlyMap<string, Outcome>;
  /** By id. */
  plugins?: ReadonlyMap<string, Outcome>;
  preflight?: CheckResult[];
  checks?: CheckResult[];
}

export function hasWrites({ plan: { plugins, deletes, entries } }: Planned): boolean {
  return plugins.length + deletes.length > 0 || entries.some(({ change }) => change);
}

/**
 * Tries, writes and checks one workspace's plan. It fills in `progress` as it goes, so that a late failure does not lose
 * what was already written. `later` are the plans that wait for this one.
 */
export async function applyPlan(
  planned: Planned,
  later: readonly Planned[],
  options: Pick<ApplyOptions, 'preflight' | 'verify' | 'rollback'> & { commit: string | undefined },
  progress: ApplyProgress,
): Promise<void> {
  const { workspace, session, plan } = planned;
  const preflight = new Preflight(planned);
  await preflight.sweep();
  // An earlier run may have left the bad change here, and running again must not carry it on.
  const isAwaited = changedIn(options.verify ? later : []);
  if (!hasWrites(planned) && !plan.entries.some(isAwaited)) return;

  // Before the preflight too, which cannot try a source without its plugin.
  progress.plugins = await installPlugins(planned);
  if (options.preflight && hasWrites(planned)) {
    if (workspace.failed) return;
    workspace.emit({ type: 'phase', phase: 'preflight' });
    const { results, diagnostics } = await preflight.run();
    progress.preflight = results;
    workspace.report(diagnostics);
    if (workspace.failed) return;
  }
  const rollback = options.rollback ? await Rollback.prepare(planned) : undefined;

  const verify = async ({ outcomes, written }: Execution) => {
    workspace.emit({ type: 'phase', phase: 'verify' });
    const targets = plan.entries.filter((entry) =>
      entry.change ? outcomes.get(entry.uid) === 'applied' : isAwaited(entry),
    );
    const { results, diagnostics } = await checkSources(
      session,
      targets.map((entry) => ({ ...entry, live: written.get(entry.uid) ?? entry.live })),
    );
    progress.checks = results;
    workspace.report(diagnostics);
    for (const uid of (await rollback?.run(results, written)) ?? []) outcomes.set(uid, 'failed');
    return results.filter(({ status }) => status === 'failed').map(({ uid }) => uid);
  };
  const executor = new Executor(planned, options.commit);
  progress.outcomes = executor.outcomes;
  executor.leaveOutDead(progress.plugins);
  if (hasWrites(planned)) workspace.emit({ type: 'phase', phase: 'apply' });
  await executor.run(options.verify ? verify : undefined);
}

/** Whether these plans create or update an entry's counterpart. */
function changedIn(plans: readonly Planned[]): (entry: PlannedEntry) => boolean {
  const entries = plans.flatMap(({ plan }) => plan.entries);
  return hasCounterpart(entries, ({ change }) => change?.action === 'create' || change?.action === 'update');
}

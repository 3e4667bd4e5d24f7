import type { DesiredState } from '../../model/desired.js';
import { count, error } from '../../model/diagnostic.js';
import { emptySummary, type Outcome, type WorkspaceReport } from '../../model/report.js';
import { outlinePlan } from '../../plan/outline.js';
import { planWorkspace } from '../../plan/planner.js';
import type { LiveState, Plan, PlanRules } from '../../plan/types.js';
import { guardPlan, needsUsage } from '../../plan/usage/guards.js';
import { readFingerprintKey } from '../../secrets/fingerprint.js';
import { Declarations } from '../fleet/declarations.js';
import type { Fleet } from '../fleet/fleet.js';
import type { RuleOptions } from '../fleet/options.js';
import type { Session } from '../fleet/session.js';
import type { Workspace } from '../fleet/workspace.js';
import type { Listing } from './listing.js';
import { Observer } from './observer.js';
import { rulesOf } from './rules.js';
import { scanUsage } from './usage-scan.js';

export interface Planned {
  workspace: Workspace;
  session: Session;
  rules: PlanRules;
  desired: DesiredState;
  listing: Listing;
  state: LiveState;
  /** When `state` was complete, in milliseconds since 1970. */
  readAt: number;
  plan: Plan;
}

interface PlanningOptions extends RuleOptions {
  skipSecrets?: boolean | undefined;
  /** Drift deletes nothing, so it needs neither the guards nor their scan. */
  unguarded?: boolean;
}

/** Plans every workspace that can be planned. The plans' own findings are left for the caller to report. */
export async function planFleet(fleet: Fleet, options: PlanningOptions): Promise<Map<Workspace, Planned>> {
  const rules = rulesOf(options, fleet.config);
  const fingerprintKey = readFingerprintKey(options.env);
  const declarations = new Declarations(fleet, options.paths);

  const results = await fleet.each(async (workspace) => {
    workspace.emit({ type: 'phase', phase: 'read' });
    const observing = workspace.connect().then((session) => {
      const observer = session && new Observer(session, rules);
      void observer?.readAhead();
      return session && observer && { session, observer };
    });
    const desired = await declarations.desiredState(workspace, options.skipSecrets ? 'skip-secrets' : 'full', {
      fingerprintKey,
    });
    const live = await observing;
    live?.observer.stopReadingAhead();
    if (!live || workspace.failed) return undefined;
    return planLive({ workspace, session: live.session, rules, desired }, live.observer, options.unguarded);
  });
  const planned = results.filter((result) => result !== undefined);
  return new Map(planned.map((one) => [one.workspace, withDeleteDoubts(one, planned)]));
}

/** Reads the workspace afresh and plans the same desired state again. */
export function replan(planned: Planned): Promise<Planned> {
  return planLive(planned, new Observer(planned.session, planned.rules));
}

async function planLive(
  input: Pick<Planned, 'workspace' | 'session' | 'rules' | 'desired'>,
  observer: Observer,
  unguarded = false,
): Promise<Planned> {
  const { workspace, session, rules, desired } = input;
  const state = await observer.observe(desired);
  const readAt = Date.now();
  let plan = planWorkspace(desired, state, rules);
  if (!unguarded && needsUsage(plan)) {
    workspace.emit({ type: 'phase', phase: 'usage' });
    const scan = await scanUsage(session, state);
    plan = guardPlan(plan, state, scan, rules);
  }
  return { workspace, session, rules, desired, listing: await observer.listing(), state, readAt, plan };
}

/** Prune trusts that the files which were read are all there is. These are the signs that they are not. */
function withDeleteDoubts(planned: Planned, all: readonly Planned[]): Planned {
  const { workspace, session, state, plan } = planned;
  const pruned = plan.deletes.filter(({ change }) => change.reasons.includes('pruned')).length;
  if (pruned === 0) return planned;

  const prunes = `The plan prunes ${count(pruned, 'data source')}`;
  const unread = workspace.diagnostics.find(({ code }) => code === 'unread-declarations');
  const twin = all.find(
    (other) => other !== planned && other.session.url === session.url && other.state.orgId === state.orgId,
  );
  const doubts = [
    unread &&
      error(
        'unsafe-prune',
        `${prunes}, but ${unread.file} seems to declare some that could not be read. Mend that file first.`,
      ),
    twin &&
      error(
        'unsafe-prune',
        `${prunes}, but the workspace "${twin.workspace.name}" is the same Grafana organisation. Merge the two, or correct their url or orgId.`,
      ),
  ].filter((doubt) => doubt !== undefined);
  return { ...planned, plan: { ...plan, diagnostics: [...plan.diagnostics, ...doubts] } };
}

/** A workspace without a plan has failed, and is reported without changes. */
export function reportWorkspace(
  workspace: Workspace,
  plan: Plan | undefined,
  outcomes?: ReadonlyMap<string, Outcome>,
): WorkspaceReport {
  const outline = plan
    ? outlinePlan(plan, outcomes)
    : { status: 'ok' as const, drift: false, changes: [], summary: emptySummary() };
  return {
    name: workspace.name,
    url: workspace.url,
    ...outline,
    status: outline.status === 'ok' && workspace.failed ? 'error' : outline.status,
  };
}

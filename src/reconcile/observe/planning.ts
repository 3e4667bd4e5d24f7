import type { DesiredState } from '../../model/desired.js';
import { error } from '../../model/diagnostic.js';
import { emptySummary, type Outcome, type WorkspaceReport } from '../../model/report.js';
import { outlinePlan } from '../../plan/outline.js';
import { planWorkspace } from '../../plan/planner.js';
import type { LiveState, Plan, PlanRules } from '../../plan/types.js';
import { guardPlan, needsUsage } from '../../plan/usage/guards.js';
import { readFingerprintKey } from '../../secrets/fingerprint.js';
import { Declarations } from '../fleet/declarations.js';
import type { Fleet } from '../fleet/fleet.js';
import { requireOwnOrganisation } from '../fleet/neighbours.js';
import type { RuleOptions } from '../fleet/options.js';
import type { Session } from '../fleet/session.js';
import type { Workspace } from '../fleet/workspace.js';
import { blockDoubtfulDeletes, judgeAbsence, settleNeighbours } from './absence.js';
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
  const declarations = new Declarations(fleet, options);

  const results = await fleet.each(async (workspace) => {
    workspace.emit({ type: 'phase', phase: 'read' });
    const observing = workspace.connect().then((session) => {
      const observer = session && new Observer(session, rules, workspace.pseudonyms);
      void observer?.readAhead();
      return session && observer && { session, observer };
    });
    const desired = await declarations.desiredState(workspace, options.skipSecrets ? 'skip-secrets' : 'full', {
      fingerprintKey,
    });
    const live = await observing;
    live?.observer.stopReadingAhead();
    if (rules.partialView) refuseWrongFiles(workspace, desired);
    const neighbours = await requireOwnOrganisation(workspace, fleet, 'skip-secrets');
    if (!live || workspace.failed) return undefined;

    const { declaredElsewhere, doubts } = await judgeAbsence(workspace, desired, declarations, rules);
    const input = { workspace, session: live.session, rules, desired: { ...desired, declaredElsewhere } };
    return { planned: await planLive(input, live.observer, options.unguarded), doubts, neighbours };
  });

  const read = new Map(results.flatMap((result) => (result ? [[result.planned.workspace, result]] : [])));
  const answeredOrgId = (workspace: Workspace) => read.get(workspace)?.planned.state.orgId;
  return new Map(
    [...read].map(([workspace, { planned, doubts, neighbours }]) => {
      const open = settleNeighbours(workspace, neighbours, answeredOrgId);
      return [workspace, { ...planned, plan: blockDoubtfulDeletes(planned.plan, [...doubts, ...open]) }];
    }),
  );
}

/** In a folder, another kind of file is skipped with a warning. With nothing else, "no changes" would mislead. */
function refuseWrongFiles(workspace: Workspace, { sources, deletions }: DesiredState): void {
  const skipped = workspace.diagnostics.find(({ code }) => code === 'no-datasources' || code === 'unread-declarations');
  if (!skipped || sources.length + deletions.length > 0) return;
  const message =
    'The given paths declare nothing, and this file was not read as data sources. Name those that are, or no path at all.';
  workspace.report(error('no-datasources', message, { file: skipped.file }));
}

/** Reads the workspace afresh and plans the same desired state again. */
export function replan(planned: Planned): Promise<Planned> {
  return planLive(planned, new Observer(planned.session, planned.rules, planned.workspace.pseudonyms));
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
  if (!unguarded && needsUsage(plan, state)) {
    workspace.emit({ type: 'phase', phase: 'usage' });
    const scan = await scanUsage(session, state);
    plan = guardPlan(plan, state, scan, rules);
  }
  return { workspace, session, rules, desired, listing: await observer.listing(), state, readAt, plan };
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

import { pluginsOf } from '../../load/plugins.js';
import type { DesiredState } from '../../model/desired.js';
import { count, type Diagnostic, error, notice } from '../../model/diagnostic.js';
import { GrafsyncError } from '../../model/errors.js';
import { fitsAnyOf } from '../../model/glob.js';
import { planWorkspace } from '../../plan/planner.js';
import type { LiveState, Plan, PlanRules } from '../../plan/types.js';
import { guardPlan, needsUsage } from '../../plan/usage/guards.js';
import { readFingerprintKey } from '../../secrets/fingerprint.js';
import { Declarations } from '../fleet/declarations.js';
import type { Fleet } from '../fleet/fleet.js';
import { requireOwnOrganisation, settleNeighbours } from '../fleet/neighbours.js';
import type { RuleOptions } from '../fleet/options.js';
import type { Session } from '../fleet/session.js';
import type { Workspace } from '../fleet/workspace.js';
import { appliedElsewhere, blockDoubtfulDeletes, judgeAbsence } from './absence.js';
import type { Listing } from './listing.js';
import { Observer } from './observer.js';
import { rulesOf } from './rules.js';
import { withUnmetNeeds } from './unmet-needs.js';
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
  // A bad option fails the run before any workspace is read.
  const rulesFor = ({ spec }: Workspace) => rulesOf(options, fleet.config, spec);
  fleet.workspaces.forEach(rulesFor);
  const fingerprintKey = readFingerprintKey(options.env);
  const declarations = new Declarations(fleet, options);

  const results = await fleet.each(async (workspace) => {
    const rules = rulesFor(workspace);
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
    const plugins = pluginsOf(fleet.config, workspace.spec.declared);
    const input = { workspace, session: live.session, rules, desired: { ...desired, declaredElsewhere, plugins } };
    return { planned: await planLive(input, live.observer, options.unguarded), doubts, neighbours };
  });

  const read = new Map(results.flatMap((result) => (result ? [[result.planned.workspace, result]] : [])));
  const plans = [...read.values()].map(({ planned }) => planned);
  if (plans.length === fleet.workspaces.length) requireEveryTarget(plans);
  if (options.skipSecrets) fleet.diagnostics.push(...skippedSecrets(plans));
  const answeredOrgId = (workspace: Workspace) => read.get(workspace)?.planned.state.orgId;
  return new Map(
    [...read].map(([workspace, { planned, doubts, neighbours }]) => {
      const open = settleNeighbours(workspace, neighbours, answeredOrgId);
      return [
        workspace,
        {
          ...planned,
          plan: blockDoubtfulDeletes(planned.plan, [
            ...doubts,
            ...open,
            ...appliedElsewhere(planned.plan, workspace, fleet.configured),
          ]),
        },
      ];
    }),
  );
}

/** A source may exist in only some workspaces, so a target must fit in any one. */
function requireEveryTarget(plans: readonly Planned[]): void {
  const targets = plans[0]?.rules.targets ?? [];
  if (targets.length === 0) return;
  const uids = plans.flatMap(({ plan, desired }) => [
    ...desired.deletions.flatMap(({ uid }) => uid ?? []),
    ...plan.entries.map(({ uid }) => uid),
    ...plan.deletes.map(({ live }) => live.uid),
    ...plan.bystanders.filter(({ action }) => action === 'orphan').map(({ uid }) => uid),
    ...plan.protectedUids,
  ]);
  const idle = targets.find((glob) => !uids.some(fitsAnyOf([glob])));
  if (idle === undefined) return;
  throw new GrafsyncError(
    'bad-target',
    `--target "${idle}" fits the uid of no data source that is declared or to be deleted. A plan without it shows the uids.`,
  );
}

function skippedSecrets(plans: readonly Planned[]): Diagnostic[] {
  const entries = plans.flatMap(({ plan }) => plan.entries);
  const affected = entries.filter(({ desired }) => desired.secrets.size + desired.unresolved.length > 0).length;
  const message = `The secrets of ${count(affected, 'data source')} were skipped, so a rotated one does not show here. An apply reads and sends it.`;
  return affected > 0 ? [notice('secrets-skipped', message)] : [];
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
  let plan = withUnmetNeeds(planWorkspace(desired, state, rules), state.server);
  if (!unguarded && needsUsage(plan, state)) {
    workspace.emit({ type: 'phase', phase: 'usage' });
    const scan = await scanUsage(session, state);
    plan = guardPlan(plan, state, scan, rules);
  }
  return { workspace, session, rules, desired, listing: await observer.listing(), state, readAt, plan };
}

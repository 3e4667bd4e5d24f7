import { earlierWorkspaces } from '../../load/rollout-order.js';
import type { Config } from '../../model/declared.js';
import { listed, warning } from '../../model/diagnostic.js';
import type { Plan, PlannedEntry } from '../../plan/types.js';
import { hasWrites } from '../apply/apply-plan.js';
import { hasCounterpart } from '../apply/counterparts.js';
import type { Planned } from '../observe/planning.js';
import type { Watched } from './watched.js';
import { withDependents, withhold } from './withhold.js';
import { isNews, isOnlyUntracked } from './write-memory.js';

const SOURCES_SHOWN = 5;

export interface Stage {
  state: Watched;
  /** All that differs from git. */
  whole: Plan;
  /** With the part of that which is to be written now. */
  due: Planned;
}

/** Takes out of the plans what a pause forbids, and what would overtake an earlier stage. */
export function holdStages(stages: readonly Stage[], config: Config | undefined): Planned[] {
  const earlier = earlierWorkspaces(config);
  const depth = ({ state }: Stage) => earlier.get(state.name)?.size ?? 0;
  const judged: Stage[] = [];
  for (const stage of stages.toSorted((a, b) => depth(a) - depth(b))) {
    const before = judged.filter(({ state }) => earlier.get(stage.state.name)?.has(state.name));
    judged.push({ ...stage, due: stage.state.isPaused ? withoutWrites(stage.due) : hold(stage, before) });
  }
  return judged.map(({ due }) => due);
}

function hold({ state, due }: Stage, before: readonly Stage[]): Planned {
  if (!hasWrites(due)) return due;
  const { workspace, plan } = due;
  const paused = before.filter((stage) => stage.state.isPaused);

  const withNewSecrets = plan.entries.filter((entry) => entry.change && state.memory.hasUnsentSecrets(entry));
  const untried = paused.flatMap(({ state: { name, memory }, whole }) => {
    const lacks = (own: PlannedEntry) => memory.hasUnsentSecrets(own);
    const uids = withNewSecrets.filter(hasCounterpart(whole.entries, lacks)).map(uidOf);
    const message = `Sources with untracked secrets (uid ${listed(uids, SOURCES_SHOWN)}) are not written here, because "${name}" is paused, and watch has not sent those secrets there first. An apply there leaves no proof of them. End its pause, or set GRAFSYNC_FINGERPRINT_KEY.`;
    if (uids.length > 0) workspace.report(warning('paused', message));
    return uids;
  });

  const fromGit = [...plan.entries.filter(({ change }) => change && isNews(change)), ...withNewSecrets].filter(
    ({ uid }) => !untried.includes(uid),
  );
  const awaited =
    paused.find(({ state: { memory }, whole }) => memory.isBehind(whole)) ??
    before.find((stage) => fromGit.some(hasCounterpart(stage.whole.entries, isLeftDiffering(stage))));
  if (!awaited) {
    const waiting = withDependents(plan, untried);
    return { ...due, plan: withhold(plan, (uid) => waiting.has(uid)) };
  }
  const lead = `Nothing is written here, because it comes after "${awaited.state.name}", which`;
  const advice = untried.length > 0 ? 'End its pause.' : 'Apply there, or end its pause.';
  workspace.report(
    awaited.state.isPaused
      ? warning('paused', `${lead} is paused and has not got all that git declares. ${advice}`)
      : warning('not-attempted', `${lead} differs from git in a source that would change here. It goes first.`),
  );
  return withoutWrites(due);
}

/** A check of such a source says nothing about what git declares. */
function isLeftDiffering({ due }: Stage): (entry: PlannedEntry) => boolean {
  const written = new Set(due.plan.entries.filter(({ change }) => change).map(uidOf));
  return ({ uid, change }) => !!change && change.action !== 'adopt' && !isOnlyUntracked(change) && !written.has(uid);
}

function uidOf({ uid }: PlannedEntry): string {
  return uid;
}

/** It still takes part, so that --verify checks there what a later workspace is about to get. */
function withoutWrites(planned: Planned): Planned {
  return {
    ...planned,
    plan: { ...withhold(planned.plan, () => true), plugins: [] },
    listing: { ...planned.listing, temporary: [] },
  };
}

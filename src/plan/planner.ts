import type { DataSourceSummary } from '../model/data-source.js';
import type { DesiredState } from '../model/desired.js';
import { readMarker } from '../model/marker.js';
import type { Action, Change } from '../model/report.js';
import { describeLive } from './documents.js';
import { entryProblems } from './entry-problems.js';
import { planEntry } from './entry.js';
import { lastApplyOf } from './history.js';
import { type Match, matchSources } from './match.js';
import { planPlugins } from './plugins.js';
import { declaredDefault } from './target.js';
import { keepTargets } from './target-filter.js';
import type { LiveState, Plan, PlannedDelete, PlanRules } from './types.js';
import { classifyUndeclared } from './undeclared.js';
import { workspaceProblems } from './workspace-problems.js';

/** What it takes to make `state` what git declares. The delete guards come afterwards, with the usage scan. */
export function planWorkspace(desired: DesiredState, state: LiveState, rules: PlanRules): Plan {
  const matches = matchSources(desired.sources, state.sources);

  const entries = matches.map((match) =>
    planEntry(match, {
      owner: rules.owner,
      server: state.server,
      live: match.live && state.records.get(match.uid),
      attachments: state.attachments,
      scrub: desired.scrub,
      sharesDefault: sharesDefault(match, matches, state.sources),
    }),
  );

  const { undeclared, diagnostics } = classifyUndeclared(matches, desired, state, rules);
  const deletes = undeclared.flatMap(({ source, fate, item }): PlannedDelete[] => {
    const live = fate === 'delete' ? state.records.get(source.uid) : undefined;
    if (!live) return [];
    const change: Change = {
      ...listed('delete', live),
      before: describeLive(live, desired.scrub),
      reasons: [item ? 'listed-for-deletion' : 'pruned'],
      ...item?.locate(),
    };
    return [{ live, change, allowInUse: item?.allowInUse ?? false }];
  });
  const plugins = planPlugins(desired.plugins ?? [], state.pluginVersions ?? new Map());
  const whole: Plan = {
    plugins,
    entries,
    deletes,
    bystanders: undeclared.flatMap(({ source, fate }) =>
      fate === 'orphan' || fate === 'unmanaged' ? [listed(fate, source)] : [],
    ),
    protectedUids: undeclared.filter(({ fate }) => fate === 'protected').map(({ source }) => source.uid),
    declaredCount: entries.length,
    diagnostics: [
      ...diagnostics,
      ...entries.flatMap((entry) => entryProblems(entry, state, rules, desired.plugins ?? [])),
    ],
  };
  const plan = rules.targets.length > 0 ? keepTargets(whole, rules.targets) : whole;
  return { ...plan, diagnostics: [...plan.diagnostics, ...workspaceProblems(plan, state, rules)] };
}

/** Nothing in Grafana's database stops two sources from having the flag; writing the declared one clears the rest. */
function sharesDefault(match: Match, matches: readonly Match[], sources: readonly DataSourceSummary[]): boolean {
  if (declaredDefault(match) !== true || !match.live?.isDefault) return false;
  const givingUp = new Set(matches.filter((other) => declaredDefault(other) === false).map(({ uid }) => uid));
  return sources.some(({ uid, isDefault }) => isDefault && uid !== match.uid && !givingUp.has(uid));
}

function listed(action: Action, source: DataSourceSummary): Change {
  const { uid, name, type } = source;
  const history = action === 'unmanaged' ? {} : { moved: 'git' as const, lastApply: lastApplyOf(source) };
  return { action, uid, name, type, patch: [], reasons: [], secrets: [], owner: readMarker(source)?.owner, ...history };
}

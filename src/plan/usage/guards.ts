import { count, type Diagnostic, error } from '../../model/diagnostic.js';
import { groupBy } from '../../model/memo.js';
import type { Usage } from '../../model/report.js';
import { declaredDefault } from '../target.js';
import type { LiveState, Plan, PlannedEntry, PlanRules } from '../types.js';
import { type Effect, findEffects } from './effects.js';
import { type Cause, deleteFindings, updateFindings } from './messages.js';
import type { UsageScan } from './reference.js';
import { Transition } from './transition.js';
import { type Finding, usesOf, verdict } from './verdict.js';

/** False for a plan that can break or repoint nothing, which then needs no scan. */
export function needsUsage(plan: Plan, state: LiveState): boolean {
  if (plan.deletes.length > 0) return true;
  return plan.entries.some(({ writesSource }) => writesSource) && new Transition(plan, state).canDisturb();
}

/** Judges the finished plan, and adds to each change what it would break or repoint. */
export function guardPlan(plan: Plan, state: LiveState, scan: UsageScan, rules: PlanRules): Plan {
  const transition = new Transition(plan, state);
  const { effects, reliances } = findEffects(plan, transition, scan);
  const diagnostics = [...plan.diagnostics, ...countGuards(plan, rules)];
  const taker = plan.entries.find((entry) => entry.writesSource && declaredDefault(entry) === true)?.uid;
  const blamed = groupBy(
    effects.map((effect) => ({ ...effect, ...blame(effect, transition, taker) })),
    ({ culprit }) => culprit,
  );

  const deletes = plan.deletes.map((deletion) => {
    const { uid } = deletion.live;
    const usage = usageOf(blamed.get(uid) ?? [], scan);
    diagnostics.push(...deleteFindings(deletion, usage, scan, rules));
    return { ...deletion, change: { ...deletion.change, usage }, reliesOn: [...(reliances.get(uid) ?? [])] };
  });
  const entries = plan.entries.map((entry) => {
    const own = blamed.get(entry.uid) ?? [];
    const causes = new Set([...causesOf(entry, transition, taker), ...own.map(({ cause }) => cause)]);
    if (!entry.change || causes.size === 0) return entry;
    for (const cause of causes) {
      const caused = own.filter((effect) => effect.cause === cause);
      diagnostics.push(...updateFindings(entry, cause, usageOf(caused, scan), scan));
    }
    return { ...entry, change: { ...entry.change, usage: usageOf(own, scan) } };
  });
  return { ...plan, entries, deletes, diagnostics };
}

/** The ways in which an entry could disturb a reference, whether or not one was found. */
function causesOf({ uid }: PlannedEntry, transition: Transition, taker: string | undefined): Cause[] {
  const { isRenamed, isRetyped, losesDefault } = transition.changesOf(uid);
  const movesDefault =
    uid === taker
      ? transition.before.sources.some((source) => transition.changesOf(source.uid).losesDefault)
      : losesDefault && taker === undefined;
  const causes = [isRenamed && 'name', isRetyped && 'type', movesDefault && 'isDefault'] as const;
  return causes.filter((cause) => cause !== false);
}

/** The change that an effect is reported on, and the key of it that has the effect. */
function blame({ lead }: Effect, transition: Transition, taker: string | undefined): { culprit: string; cause: Cause } {
  const { uid, name, id } = lead.source;
  const { isRenamed, isRetyped, losesDefault } = transition.changesOf(uid);
  if (!transition.after.byUid(uid)) return { culprit: uid, cause: 'uid' };
  if (lead.by === 'default' && losesDefault) return { culprit: taker ?? uid, cause: 'isDefault' };
  if (isRenamed && (lead.by === 'name' || !isRetyped) && lead.by !== 'id') return { culprit: uid, cause: 'name' };
  if (isRetyped) return { culprit: uid, cause: 'type' };
  // The source is as it was, so another has come before it: as the default of its type, or by a uid or name.
  if (lead.by === 'type') return { culprit: taker ?? uid, cause: 'isDefault' };
  const [usurper] = transition.after.resolve({ kind: 'named', text: lead.by === 'id' ? String(id) : name });
  return { culprit: usurper?.source.uid ?? uid, cause: 'uid' };
}

function usageOf(effects: readonly Effect[], scan: UsageScan): Usage {
  const findings = effects.flatMap(({ fate, lead: { hold, by }, referrers }): Finding[] => {
    if (fate === 'repointed') return [];
    return [{ status: fate === 'narrowed' ? 'selectable' : hold === 'maybe' ? 'unknown' : 'used', by, referrers }];
  });
  const byHeir = groupBy(effects, ({ fate, heir }) => (fate === 'repointed' ? heir.uid : undefined));
  const repointed = [...byHeir].flatMap(([to, group]) =>
    to === undefined
      ? []
      : usesOf(group.map(({ lead, referrers }) => ({ by: lead.by, referrers }))).map((use) => ({
          ...use,
          to: { uid: to },
        })),
  );
  return { ...verdict(findings, scan), ...(repointed.length > 0 && { repointed }) };
}

function countGuards({ declaredCount, deletes }: Plan, { maxDeletes, allowEmpty }: PlanRules): Diagnostic[] {
  const deleting = `The plan deletes ${count(deletes.length, 'data source')}`;
  const found: Diagnostic[] = [];
  if (deletes.length > maxDeletes) {
    found.push(
      error(
        'too-many-deletes',
        `${deleting}, more than the limit of ${maxDeletes}. If that is meant, pass --max-deletes ${deletes.length}.`,
      ),
    );
  }
  if (deletes.length > 0 && declaredCount === 0 && !allowEmpty) {
    found.push(
      error(
        'nothing-declared',
        `${deleting} and the files declare 0. Check the paths; if that is meant, pass --allow-empty.`,
      ),
    );
  }
  return found;
}

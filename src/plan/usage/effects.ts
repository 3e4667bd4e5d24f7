import { remembered } from '../../model/memo.js';
import { describeAttachments } from '../attachments/table.js';
import type { Plan } from '../types.js';
import { asReferrer } from './links.js';
import type { Referrer, UsageScan } from './reference.js';
import { type Lead, type Source, takesSameQueries } from './resolver.js';
import type { Transition } from './transition.js';
import { byReference, canStandIn } from './verdict.js';

type Fate =
  | { fate: 'broken'; heir?: undefined }
  /** `repointed`: it leads to the heir in place of its source. `narrowed`: the heir is among those still on offer. */
  | { fate: 'repointed' | 'narrowed'; heir: Source };

/** What a plan does to a lead that it does not leave as it is. */
export type Effect = Fate & { lead: Lead; referrers: readonly Referrer[] };

export interface Effects {
  effects: Effect[];
  /** By uid, the other sources whose changes are why its loss breaks no more than it does. */
  reliances: ReadonlyMap<string, ReadonlySet<string>>;
}

/** Resolves every reference before and after the plan, and keeps the differences. */
export function findEffects(plan: Plan, transition: Transition, scan: UsageScan): Effects {
  const { before, after } = transition;
  const effects: Effect[] = [];
  const reliances = new Map<string, Set<string>>();
  const relies = ({ uid }: Source, on: string) => uid !== on && remembered(reliances, uid, () => new Set()).add(on);

  const { kept, added, dropped } = compareLinks(plan, transition, scan);
  for (const [reference, referrers] of byReference([...scan.referrers, ...kept])) {
    for (const lead of before.resolve(reference)) {
      const fate = fateOf(lead, transition, scan);
      if (fate) effects.push({ ...fate, lead, referrers });
      if (fate?.heir && !transition.isSettled(fate.heir.uid)) relies(lead.source, fate.heir.uid);
    }
  }
  // A new link was written for the new workspace, so it only has to lead somewhere.
  for (const [reference, referrers] of byReference(added)) {
    if (after.resolve(reference).length > 0) continue;
    for (const lead of before.resolve(reference)) effects.push({ fate: 'broken', lead, referrers });
  }
  for (const { uid, references } of dropped)
    for (const { source } of references.flatMap((reference) => before.resolve(reference))) relies(source, uid);
  return { effects, reliances };
}

function fateOf(lead: Lead, transition: Transition, scan: UsageScan): Fate | undefined {
  const { source, hold, via } = lead;
  const isSame = (other: Lead) => other.source.uid === source.uid;
  const leads = transition.after.resolve(via).filter((other) => canStandIn(other, lead, scan));

  if (hold === 'offers') {
    if (leads.some(isSame)) return undefined;
    const spare = leads.find((other) => transition.isSettled(other.source.uid)) ?? leads[0];
    return spare ? { fate: 'narrowed', heir: spare.source } : { fate: 'broken' };
  }
  // To fall back on whichever source comes first is to show other data in silence, unless there is only the same one.
  const firm = leads.every(isSame) ? leads : leads.filter((other) => other.hold === 'needs');
  const heir = (firm.find(isSame) ?? firm[0])?.source;
  const workingTypes = [source.type, 'type' in via ? via.type : undefined];
  if (!heir || !workingTypes.some((type) => type && takesSameQueries(type, heir.type))) return { fate: 'broken' };
  return heir.uid === source.uid ? undefined : { fate: 'repointed', heir };
}

/** The links between data sources, by what the plan does with them. Those of a deleted source are dropped. */
function compareLinks({ entries }: Plan, { before, after }: Transition, scan: UsageScan) {
  const declared = new Map(entries.map(({ uid, desired }) => [uid, desired.attachments]));
  const live = (uid: string) => describeAttachments(scan.attachments, uid);
  const old = before.sources.map((source) => asReferrer(source, live(source.uid)));
  const next = after.sources.map((source) => asReferrer(source, { ...live(source.uid), ...declared.get(source.uid) }));

  const select = (these: Referrer[], those: Referrer[], isInBoth: boolean): Referrer[] => {
    const keys = new Set(those.flatMap(({ uid, references }) => references.map((one) => JSON.stringify([uid, one]))));
    return these.map((referrer) => ({
      ...referrer,
      references: referrer.references.filter((one) => keys.has(JSON.stringify([referrer.uid, one])) === isInBoth),
    }));
  };
  return { kept: select(next, old, true), added: select(next, old, false), dropped: select(old, next, false) };
}

import { compareText } from '../../model/json.js';
import { remembered } from '../../model/memo.js';
import type { Usage, Use } from '../../model/report.js';
import { describeAttachments } from '../attachments/table.js';
import { asReferrer } from './links.js';
import type { Reference, Referrer, UsageScan } from './reference.js';
import { type Lead, Resolver, type Source } from './resolver.js';

/** What the loss of a lead means to those that have it. */
export interface Finding {
  status: Exclude<Usage['status'], 'unused'>;
  by: Use['by'];
  referrers: readonly Referrer[];
}

const WAYS = ['uid', 'name', 'id', 'default', 'type'] as const;

export function byReference(referrers: readonly Referrer[]): Map<Reference, Referrer[]> {
  const groups = new Map<Reference, Referrer[]>();
  for (const referrer of referrers)
    for (const reference of referrer.references) remembered(groups, reference, () => []).push(referrer);
  return groups;
}

/** Whether `other` is sure to be there for a reference that has lost `lead`. */
export function canStandIn(other: Lead, lead: Lead, { offersFlavours }: UsageScan): boolean {
  return other.hold !== 'maybe' && (!other.isFlavour || lead.isFlavour === true || offersFlavours);
}

/** Each referrer once, sorted. */
export function usesOf(findings: readonly Pick<Finding, 'by' | 'referrers'>[]): Use[] {
  const uses = new Map<string, Use>();
  for (const { by, referrers } of findings.toSorted((a, b) => WAYS.indexOf(a.by) - WAYS.indexOf(b.by)))
    for (const { kind, uid, title } of referrers) remembered(uses, `${kind} ${uid}`, () => ({ kind, uid, title, by }));
  return [...uses.values()].sort(
    (a, b) => compareText(a.kind, b.kind) || compareText(a.title, b.title) || compareText(a.uid, b.uid),
  );
}

/** The worst of the findings, with those that bear it out. */
export function verdict(findings: readonly Finding[], { gaps }: UsageScan): Usage {
  const uses = (status: Finding['status']) => usesOf(findings.filter((finding) => finding.status === status));
  const certain = uses('used');
  const listed = new Set(certain.map(({ kind, uid }) => `${kind} ${uid}`));
  const uncertain = uses('unknown')
    .filter(({ kind, uid }) => !listed.has(`${kind} ${uid}`))
    .map((use) => ({ ...use, uncertain: true }));
  if (certain.length > 0) return { status: 'used', usedBy: [...certain, ...uncertain] };
  if (uncertain.length > 0 || gaps.length > 0) return { status: 'unknown', usedBy: uncertain };
  const usedBy = uses('selectable');
  return { status: usedBy.length > 0 ? 'selectable' : 'unused', usedBy };
}

/** For each uid, the verdict on deleting that source and changing nothing else. */
export function usageToday(sources: readonly Source[], scan: UsageScan): (uid: string) => Usage {
  const resolver = new Resolver(sources);
  const linkers = sources.map((source) => asReferrer(source, describeAttachments(scan.attachments, source.uid)));
  const findings = new Map<string, Finding[]>();
  for (const [reference, referrers] of byReference([...scan.referrers, ...linkers])) {
    for (const lead of resolver.resolve(reference)) {
      const { source, hold, by, via } = lead;
      if (referrers.every(({ kind, uid }) => kind === 'data-source' && uid === source.uid)) continue;
      const hasSpare =
        hold === 'offers' &&
        resolver.resolve(via).some((other) => other.source !== source && canStandIn(other, lead, scan));
      const status = hold === 'maybe' ? 'unknown' : hasSpare ? 'selectable' : 'used';
      remembered(findings, source.uid, () => []).push({ status, by, referrers });
    }
  }
  return (uid) => verdict(findings.get(uid) ?? [], scan);
}

import type { DataSourceSummary } from '../model/data-source.js';
import { compareText, type JsonObject } from '../model/json.js';
import { remembered } from '../model/memo.js';
import { canonicalType } from '../model/plugin-types.js';
import type { Usage, Use } from '../model/report.js';
import type { Reference } from './dashboard-references.js';
import { findLinks } from './links.js';

/** Something that points at data sources. */
export interface Referrer extends Omit<Use, 'by'> {
  references: Reference[];
}

export interface UsageScan {
  /** Dashboards, library panels and alert rules. */
  referrers: Referrer[];
  /** What could not be read, each as a sentence. */
  gaps: string[];
}

export function sourceReferrer(
  uid: string,
  title: string,
  jsonData: JsonObject,
  correlationTargets: readonly string[],
): Referrer {
  const references = [...findLinks(jsonData), ...correlationTargets.map((target) => ({ by: 'uid' as const, target }))];
  return { kind: 'data-source', uid, title, references };
}

/** Answers who uses which of these sources. */
export class UsageIndex {
  readonly #uses = new Map<string, Map<string, Use>>();
  readonly #isComplete: boolean;

  constructor(sources: readonly DataSourceSummary[], { referrers, gaps }: UsageScan) {
    this.#isComplete = gaps.length === 0;
    const resolve = resolver(sources);
    for (const { references, ...referrer } of referrers) {
      for (const { uid, by } of references.flatMap(resolve)) {
        if (referrer.kind === 'data-source' && referrer.uid === uid) continue;
        remembered(this.#uses, uid, () => new Map<string, Use>()).set(`${referrer.kind} ${referrer.uid} ${by}`, {
          ...referrer,
          by,
        });
      }
    }
  }

  /** Each referrer once. With `only`, just those that point at the source in that way. */
  of(uid: string, only?: Use['by']): Usage {
    const uses = [...(this.#uses.get(uid)?.values() ?? [])]
      .filter(({ by }) => by === (only ?? by))
      .sort(
        (a, b) =>
          compareText(a.kind, b.kind) ||
          compareText(a.title, b.title) ||
          compareText(a.uid, b.uid) ||
          WAYS.indexOf(a.by) - WAYS.indexOf(b.by),
      );
    const usedBy = uses.filter((use, index) => uses[index - 1]?.uid !== use.uid || uses[index - 1]?.kind !== use.kind);
    return { status: usedBy.length > 0 ? 'used' : this.#isComplete ? 'unused' : 'unknown', usedBy };
  }
}

const WAYS = ['uid', 'name', 'id', 'default', 'type'] as const;

function resolver(sources: readonly DataSourceSummary[]) {
  const index = new Map<string, string[]>();
  for (const { uid, name, id, type, isDefault } of sources) {
    const keys = [
      `uid ${uid}`,
      `name ${name}`,
      `id ${id}`,
      `type ${canonicalType(type)}`,
      ...(isDefault ? ['default'] : []),
    ];
    for (const key of keys) remembered(index, key, () => []).push(uid);
  }
  const find = (by: Use['by'], key: string) => (index.get(key) ?? []).map((uid) => ({ uid, by }));

  return (reference: Reference): { uid: string; by: Use['by'] }[] => {
    if (reference.by === 'default') return find('default', 'default');
    if (reference.by === 'type') {
      // Any source of the type will do, so only the last one is needed.
      const key = `type ${canonicalType(reference.target)}`;
      return index.get(key)?.length === 1 ? find('type', key) : [];
    }
    const ways = reference.by === 'any' ? (['uid', 'name', 'id'] as const) : [reference.by];
    return ways.map((by) => find(by, `${by} ${reference.target}`)).find((found) => found.length > 0) ?? [];
  };
}

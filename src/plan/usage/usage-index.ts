import type { DataSourceSummary } from '../../model/data-source.js';
import { compareText, type JsonObject } from '../../model/json.js';
import { remembered } from '../../model/memo.js';
import { canonicalType } from '../../model/plugin-types.js';
import type { Usage, Use } from '../../model/report.js';
import {
  attachmentLinks,
  type AttachmentValues,
  describeAttachments,
  type LiveAttachments,
} from '../attachments/table.js';
import type { Reference } from './dashboard-references.js';
import { findLinks } from './links.js';

/** Something that points at data sources. */
export interface Referrer extends Omit<Use, 'by'> {
  references: Reference[];
}

export interface UsageScan {
  /** Dashboards, library panels and alert rules. */
  referrers: Referrer[];
  attachments: LiveAttachments;
  /** What could not be read, each as a sentence. */
  gaps: string[];
}

/** A data source that may link to others. Where `attachments` lacks a key, the live one counts. */
export interface Linker {
  uid: string;
  name: string;
  jsonData: JsonObject;
  attachments?: AttachmentValues;
}

/** Answers who uses which of these sources. */
export class UsageIndex {
  readonly #uses = new Map<string, Map<string, Use>>();
  readonly #isComplete: boolean;

  /** `linkers` are the sources that will be there afterwards, as they will be. */
  constructor(sources: readonly DataSourceSummary[], linkers: readonly Linker[], scan: UsageScan) {
    this.#isComplete = scan.gaps.length === 0;
    const referrers = [...scan.referrers, ...linkers.map((linker) => asReferrer(linker, scan.attachments))];
    const resolve = resolver(sources, new Set(linkers.map(({ uid }) => uid)));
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

function asReferrer({ uid, name, jsonData, attachments }: Linker, live: LiveAttachments): Referrer {
  const targets = attachmentLinks({ ...describeAttachments(live, uid), ...attachments }).map((link) => ({
    by: 'uid' as const,
    target: link.uid,
  }));
  return { kind: 'data-source', uid, title: name, references: [...findLinks(jsonData), ...targets] };
}

function resolver(sources: readonly DataSourceSummary[], staying: ReadonlySet<string>) {
  const index = new Map<string, DataSourceSummary[]>();
  for (const source of sources) {
    const { uid, name, id, type, isDefault } = source;
    const keys = [
      `uid ${uid}`,
      `name ${name}`,
      `id ${id}`,
      `type ${canonicalType(type)}`,
      ...(isDefault ? ['default'] : []),
    ];
    for (const key of keys) remembered(index, key, () => []).push(source);
  }
  const find = (by: Use['by'], key: string) => (index.get(key) ?? []).map(({ uid }) => ({ uid, by }));

  // Any source that fits will do, so they are needed only when there is one, or none would be left.
  const byType = new Map<string, { uid: string; by: 'type' }[]>();
  const lastOfType = (type: string, nameFilter: string) =>
    remembered(byType, `${type} ${nameFilter}`, () => {
      const filter = compileFilter(nameFilter);
      const fitting = (index.get(`type ${canonicalType(type)}`) ?? []).filter(({ name }) => filter.test(name));
      const hasSpare = fitting.length > 1 && fitting.some(({ uid }) => staying.has(uid));
      return hasSpare ? [] : fitting.map(({ uid }) => ({ uid, by: 'type' as const }));
    });

  return (reference: Reference): { uid: string; by: Use['by'] }[] => {
    if (reference.by === 'default') return find('default', 'default');
    if (reference.by === 'type') return lastOfType(reference.target, reference.nameFilter);
    const ways = reference.by === 'any' ? (['uid', 'name', 'id'] as const) : [reference.by];
    return ways.map((by) => find(by, `${by} ${reference.target}`)).find((found) => found.length > 0) ?? [];
  };
}

/** As Grafana reads a variable's regex: `/pattern/flags`, or a pattern for the whole name. */
function compileFilter(text: string): RegExp {
  const [, pattern = `^(?:${text || '.*'})$`, flags = ''] = /^\/(.*)\/([a-z]*)$/s.exec(text) ?? [];
  try {
    return new RegExp(pattern, flags.includes('i') ? 'is' : 's');
  } catch {
    return /(?:)/;
  }
}

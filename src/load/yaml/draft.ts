import { isAlias, isCollection, isMap, isScalar, type ParsedNode } from 'yaml';
import { LimitExceeded, LIMITS, over, tooManyValues } from '../limits.js';
import { COLLECTION } from './budget.js';
import { scalarForm } from './scalars.js';
import type { Scalar } from './tree.js';

/** A node as it was written, with its aliases unresolved. It takes a fraction of the room of the library's. */
export type Draft = DraftScalar | DraftCollection | DraftAlias | null;

interface Properties {
  anchor?: string | undefined;
  tag?: string | undefined;
}

export type DraftScalar = Scalar & Properties;

export interface DraftCollection extends Properties {
  kind: 'list' | 'mapping';
  at: number;
  /** In a mapping, keys and values take turns. */
  children: Draft[];
}

export interface DraftAlias {
  kind: 'alias';
  at: number;
  name: string;
}

/** Turns the library's nodes into drafts, and counts them, so that too many are refused before they fill the heap. */
export class Drafter {
  /** By the offset of a list that is still open, the items that were taken from behind its first. */
  readonly #early = new Map<number, Draft[]>();
  #count = 0;

  /** They are put back when the rest of the list is drafted. */
  addEarly(listOffset: number, nodes: readonly ParsedNode[]): void {
    const items = this.#early.get(listOffset) ?? [];
    for (const node of nodes) items.push(this.draft(node));
    if (items.length > LIMITS.items) throw tooLong(listOffset);
    this.#early.set(listOffset, items);
  }

  draft(node: ParsedNode | null): Draft {
    if (!node) return null;
    const at = node.range[0];
    this.#count += isCollection(node) ? COLLECTION : 1;
    if (this.#count > LIMITS.values) throw tooManyValues(at);
    if (isAlias(node)) return { kind: 'alias', at, name: node.source };
    const { anchor, tag } = node;
    const draft: DraftScalar | DraftCollection = isScalar(node)
      ? { kind: 'scalar', at, text: node.source, form: scalarForm(node) }
      : isMap(node)
        ? { kind: 'mapping', at, children: this.#pairs(node.items) }
        : { kind: 'list', at, children: this.#items(node.items, at) };
    if (draft.kind !== 'scalar' && draft.children.length > LIMITS.items * (isMap(node) ? 2 : 1)) throw tooLong(at);
    return anchor || tag ? Object.assign(draft, { anchor, tag }) : draft;
  }

  #pairs(pairs: readonly { key: ParsedNode; value: ParsedNode | null }[]): Draft[] {
    const nodes: (ParsedNode | null)[] = [];
    for (const { key, value } of pairs) nodes.push(key, value);
    return nodes.map((node) => this.draft(node));
  }

  #items(nodes: readonly ParsedNode[], at: number): Draft[] {
    const items = nodes.map((node) => this.draft(node));
    const early = this.#early.get(at);
    this.#early.delete(at);
    return early ? items.slice(0, 1).concat(early, items.slice(1)) : items;
  }
}

function tooLong(offset: number): LimitExceeded {
  const wayOut = 'Shorten it, or spread it over several files.';
  return new LimitExceeded(`has a list or mapping of ${over(LIMITS.items)} items`, wayOut, offset);
}

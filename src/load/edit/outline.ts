// How the entries of a file are written: what is their own, and what an anchor lends or borrows.
import { isAlias, isMap, isPair, isSeq } from 'yaml';
import type { Position } from '../../model/diagnostic.js';
import type { Path } from '../../model/json.js';
import { remembered } from '../../model/memo.js';
import { decode } from '../decode.js';
import { positionsIn } from '../findings.js';
import type { Route, Step } from './editor.js';
import { snakeCase } from './key-order.js';
import {
  childOf,
  descend,
  indexIn,
  isEmpty,
  itemsOf,
  keyOf,
  parseSyntax,
  scalarText,
  type SyntaxMap,
  type SyntaxNode,
  valueOf,
} from './syntax.js';

export interface WrittenEntry {
  route: Route;
  /** The keys of its `overrides`, in order. */
  overrides: string[];
  /** A key of the entry as it is, or would be, written there. */
  spell(key: string): string;
  /** What stands at a path, with aliases followed. A `value` on the way there counts, since it hides the rest. */
  holds(path: Path): 'nothing' | 'mapping' | 'value';
  /** Whether the step meets no value that comes from an anchor, and none that an alias repeats. */
  owns(step: Step): boolean;
}

export class Outline {
  /** By line and column. */
  readonly #mappings = new Map<string, { node: SyntaxMap; route: Route; root: SyntaxNode }>();
  readonly #anchorOf = new Map<SyntaxNode, SyntaxNode>();
  /** For each alias of a node, the mapping that merges it, if that is its use. */
  readonly #uses = new Map<SyntaxNode, (SyntaxNode | undefined)[]>();
  /** Where one more entry could go. */
  readonly end: { route: Route; path: Path } | undefined;

  constructor(bytes: Buffer, isJson: boolean) {
    const { text, roots } = parseSyntax(decode(bytes).text, isJson);
    const positionOf = positionsIn('', text);
    for (const [document, root] of roots.entries()) {
      if (!root) continue;
      const anchors = new Map<string, SyntaxNode>();
      const visit = (node: SyntaxNode | undefined, route: Route, merger?: SyntaxNode) => {
        const anchor = isAlias(node) ? anchors.get(node.source) : undefined;
        if (node && anchor) {
          this.#anchorOf.set(node, anchor);
          remembered(this.#uses, anchor, () => []).push(merger);
        }
        if (isMap(node)) this.#mappings.set(placeOf(positionOf(node.range[0])), { node, route, root });
        for (const [index, item] of itemsOf(node).entries()) {
          visit(valueOf(item), [...route, index], isPair(item) ? (keyOf(item) === '<<' ? node : undefined) : merger);
        }
        if (node?.anchor) anchors.set(node.anchor, node);
      };
      visit(root, [document]);
      const list = childOf(root, 'datasources');
      // Deleting the last entry leaves the bare key.
      if (list && (isSeq(list) || isEmpty(list)) && !isOldFormat(root))
        this.end = { route: [document], path: ['datasources', itemsOf(list).length] };
    }
  }

  entryAt(position: Position): WrittenEntry | undefined {
    const found = this.#mappings.get(placeOf(position));
    if (!found) return undefined;
    const { node, route, root } = found;
    const spell = (key: string) => {
      if (!isOldFormat(root) || this.#child(node, key)) return key;
      const usesCamelCase = node.items.some((pair) => /[A-Z]/.test(keyOf(pair)));
      return this.#child(node, snakeCase(key)) || !usesCamelCase ? snakeCase(key) : key;
    };
    return {
      route,
      overrides: itemsOf(this.#child(node, 'overrides')).map(keyOf),
      spell,
      holds: (path) => this.#holds(node, path),
      // A new order changes the list and none of its items, as an insertion does.
      owns: ({ op, path }) =>
        op === 'reorder' ? this.#owns(node, 'insert', [...path, 0]) : this.#owns(node, op, path),
    };
  }

  #resolved(node: SyntaxNode | undefined): SyntaxNode | undefined {
    return (node && this.#anchorOf.get(node)) ?? node;
  }

  #child(node: SyntaxNode | undefined, key: string | number): SyntaxNode | undefined {
    return this.#resolved(childOf(node, key)) ?? this.#inherited(node, key);
  }

  #inherited(node: SyntaxNode | undefined, key: string | number): SyntaxNode | undefined {
    const merged = this.#resolved(childOf(node, '<<'));
    const sources = isSeq(merged) ? merged.items : merged ? [merged] : [];
    return sources.map((source) => this.#child(this.#resolved(source), key)).find(Boolean);
  }

  #holds(node: SyntaxNode | undefined, [key, ...rest]: Path): ReturnType<WrittenEntry['holds']> {
    if (!isMap(node)) return node ? 'value' : 'nothing';
    return key === undefined ? 'mapping' : this.#holds(this.#child(node, key), rest);
  }

  #owns(entry: SyntaxNode, op: Step['op'], path: Path): boolean {
    let node: SyntaxNode | undefined = entry;
    for (const [depth, key] of path.entries()) {
      const isLast = depth === path.length - 1;
      // A mapping that merges this one, and has the key itself, does not see the change.
      if (isAlias(node) || (node && this.#uses.get(node)?.some((merger) => indexIn(merger, key) === -1))) return false;
      if (isLast && op === 'insert') return true;
      const wouldShow = indexIn(node, key) === -1 || (isLast && op !== 'set');
      if (wouldShow && this.#inherited(node, key)) return false;
      node = childOf(node, key);
    }
    return !isAlias(node) && ![...descend(node)].some((inner) => this.#uses.has(inner));
  }
}

function isOldFormat(root: SyntaxNode): boolean {
  return ['', '0'].includes(scalarText(childOf(root, 'apiVersion')));
}

function placeOf({ line, column }: Position): string {
  return `${line}:${column}`;
}

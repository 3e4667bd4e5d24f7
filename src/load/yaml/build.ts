import type { Code } from '../../model/codes.js';
import type { Findings } from '../findings.js';
import { LIMITS, tooDeep } from '../limits.js';
import type { Work } from '../pacer.js';
import { Budget, type Size } from './budget.js';
import type { Draft, DraftAlias, DraftCollection, DraftScalar } from './draft.js';
import { warnOfPastedCharacters, warnOfUnknownTag } from './scalars.js';
import { type Field, isNull, type List, type Mapping, type Node, type Scalar } from './tree.js';

interface Anchor {
  node: Node;
  /** What it stands for, with its own aliases expanded. */
  size: Size;
  height: number;
  flawed: boolean;
  holder: Holder | undefined;
}

/** A collection, and those around it. */
interface Holder {
  node: List | Mapping;
  depth: number;
  outer: Holder | undefined;
}

/** Builds the trees of one file in one pass. An alias shares its anchor's node, so nothing is copied. */
export class TreeBuilder {
  readonly #findings: Findings;
  readonly #anchors = new Map<string, Anchor>();
  readonly #budget: Budget;
  #open: Holder | undefined;
  /** The length of the keys and indexes that lead to the node in hand. */
  #path = 0;
  #deepest = 0;
  #flaws = 0;

  constructor(text: string, findings: Findings) {
    this.#budget = new Budget(text);
    this.#findings = findings;
  }

  *build(root: Draft): Work<Node> {
    this.#anchors.clear();
    return isCollection(root) ? yield* this.#collection(root) : this.#leaf(root, 0);
  }

  *#collection({ kind, at, children, anchor, tag }: DraftCollection): Work<Node> {
    if (tag) warnOfUnknownTag(tag, at, this.#findings);
    const [size, flaws, deepest, outer] = [this.#budget.spent, this.#flaws, this.#deepest, this.#open];
    const node: List | Mapping =
      kind === 'list'
        ? { kind, at, flawed: false, reused: false, items: [] }
        : { kind, at, flawed: false, reused: false, fields: new Map() };
    this.#budget.spendOnCollection(this.#path, at);
    const depth = (outer?.depth ?? 0) + 1;
    if (depth > LIMITS.nesting) throw tooDeep(at);
    this.#open = { node, depth, outer };
    this.#deepest = depth;
    yield* node.kind === 'list' ? this.#fillList(node, children) : this.#fillMapping(node, children);
    // The draft's room is needed for the tree.
    children.length = 0;

    node.flawed = this.#flaws > flaws;
    if (anchor) this.#remember(anchor, node, size, this.#deepest - depth + 1, flaws);
    this.#open = outer;
    this.#deepest = Math.max(deepest, this.#deepest);
    return node;
  }

  *#fillList(list: List, children: readonly Draft[]): Work<void> {
    const items: Node[] = [];
    this.#path += '[0]'.length;
    for (const item of children) {
      items.push(isCollection(item) ? yield* this.#collection(item) : this.#leaf(item, list.at));
      yield;
    }
    this.#path -= '[0]'.length;
    // A copy has no room to spare.
    list.items = items.slice();
  }

  *#fillMapping({ fields, at: start }: Mapping, children: readonly Draft[]): Work<void> {
    let merge: Field | undefined;
    for (let index = 0; index < children.length; index += 2) {
      const name = children[index] ?? null;
      const value = children[index + 1] ?? null;
      const key = isCollection(name) ? yield* this.#collection(name) : this.#leaf(name, start);
      const { at } = key;
      const step = key.kind === 'scalar' ? key.text.length + 1 : 0;
      this.#path += step;
      const node = isCollection(value) ? yield* this.#collection(value) : this.#leaf(value, at);
      this.#path -= step;
      if (key.kind !== 'scalar') {
        this.#flaw('yaml-syntax', 'A key must be text. Render a {{ template }} first, or put it in quotes.', at);
        continue;
      }
      const isMerge = key.text === '<<' && key.form === 'plain';
      const earlier = isMerge ? merge : fields.get(key.text);
      if (earlier) {
        const { line } = this.#findings.positionOf(earlier.at);
        const message = `This key is already set on line ${line}. Remove one, or add the dash that starts a new item.`;
        this.#flaw('duplicate-key', message, at);
      } else if (value === null) {
        // In `{password:hunter2}` and `{password: hunter,2}` the key is a piece of a secret, so it goes no further.
        const message = 'This key has no value, so it is ignored. Put a space after its colon, or quote the value.';
        this.#findings.warn('key-without-value', message, at);
      } else if (isMerge) {
        merge = { at, node };
      } else {
        fields.set(key.text, { at, node });
      }
    }
    if (merge) this.#merge(fields, merge);
  }

  #merge(fields: Mapping['fields'], { at, node }: Field): void {
    for (const source of node.kind === 'list' ? node.items : [node]) {
      if (source.kind === 'mapping') {
        for (const [key, field] of source.fields) if (!fields.has(key)) fields.set(key, field);
      } else if (!isNull(source)) {
        this.#flaw('yaml-syntax', 'A merge key takes a mapping or a list of them. Write <<: *anchor.', at);
      }
    }
  }

  #leaf(node: DraftScalar | DraftAlias | null, fallback: number): Node {
    if (!node) return emptyScalar(fallback);
    if (node.kind === 'alias') return this.#alias(node);
    const [size, flaws] = [this.#budget.spent, this.#flaws];
    this.#budget.spendOnText(node.text, this.#path, node.at);
    if (node.tag && node.text === '' && node.form !== 'string') {
      this.#flaw('unknown-tag', 'An unquoted ! starts a YAML tag, which leaves no value. Put it in quotes.', node.at);
    } else if (node.tag) {
      warnOfUnknownTag(node.tag, node.at, this.#findings);
    }
    if (node.form === 'plain') warnOfPastedCharacters(node, this.#findings);
    if (node.anchor) this.#remember(node.anchor, node, size, 0, flaws);
    return node;
  }

  #remember(name: string, node: Node, sizeBefore: Size, height: number, flawsBefore: number): void {
    const flawed = this.#flaws > flawsBefore;
    this.#anchors.set(name, { node, size: this.#budget.since(sizeBefore), height, flawed, holder: this.#open });
  }

  #alias({ name, at }: DraftAlias): Node {
    const anchor = this.#anchors.get(name);
    if (!anchor) {
      const message = 'No finished anchor above has the name of this alias. Define it first, or quote the value.';
      this.#flaw('unknown-alias', message, at);
      return emptyScalar(at);
    }
    this.#budget.spend(anchor.size, this.#path, at);
    this.#deepest = Math.max(this.#deepest, (this.#open?.depth ?? 0) + anchor.height);
    if (this.#deepest > LIMITS.nesting) throw tooDeep(at);
    if (anchor.flawed) this.#flaws++;
    for (let { holder } = anchor; holder && !holder.node.reused; holder = holder.outer) holder.node.reused = true;
    return anchor.node;
  }

  #flaw(code: Code, message: string, at: number): void {
    this.#flaws++;
    this.#findings.error(code, message, at);
  }
}

function isCollection(draft: Draft): draft is DraftCollection {
  return draft?.kind === 'list' || draft?.kind === 'mapping';
}

function emptyScalar(at: number): Scalar {
  return { kind: 'scalar', at, text: '', form: 'plain' };
}

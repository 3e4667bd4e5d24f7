import {
  type Alias,
  isAlias,
  isCollection,
  isMap,
  isScalar,
  isSeq,
  type ParsedNode,
  type Scalar as ParsedScalar,
  type YAMLMap,
  type YAMLSeq,
} from 'yaml';
import type { Code } from '../../model/codes.js';
import type { Findings } from '../findings.js';
import { LIMITS } from '../limits.js';
import type { Work } from '../pacer.js';
import { type Composed, LimitExceeded, tooDeep, tooLong } from './compose.js';
import { scalarForm, warnOfPastedCharacters, warnOfUnknownTag } from './scalars.js';
import { type Field, isNull, type List, type Mapping, type Node, type Scalar } from './tree.js';

interface Anchor {
  node: Node;
  /** The values and the levels that it stands for, with its own aliases expanded. */
  size: number;
  height: number;
  flawed: boolean;
  holders: (List | Mapping)[];
}

const CHARACTERS_PER_VALUE = 64;

/** Builds the trees of one file in one pass. An alias shares its anchor's node, so nothing is copied. */
export class TreeBuilder {
  readonly #findings: Findings;
  readonly #anchors = new Map<string, Anchor>();
  readonly #open: (List | Mapping)[] = [];
  #pieces = new Map<number, ParsedNode>();
  #size = 0;
  #aliasedSize = 0;
  #deepest = 0;
  #flaws = 0;

  constructor(findings: Findings) {
    this.#findings = findings;
  }

  *build({ root, pieces }: Composed): Work<Node> {
    this.#anchors.clear();
    this.#pieces = pieces;
    return isCollection(root) ? yield* this.#collection(root) : this.#leaf(root, 0);
  }

  *#collection(standIn: YAMLMap.Parsed | YAMLSeq.Parsed): Work<Node> {
    const at = standIn.range[0];
    const piece = standIn.items.length === 0 ? this.#pieces.get(at) : undefined;
    if (piece) this.#pieces.delete(at);
    const source = isCollection(piece) ? piece : standIn;
    if (source.items.length > LIMITS.items) throw tooLong(at);
    if (standIn.tag) warnOfUnknownTag(standIn.tag, at, this.#findings);

    const [size, flaws, deepest] = [this.#size++, this.#flaws, this.#deepest];
    const node: List | Mapping = isSeq(source)
      ? { kind: 'list', at, flawed: false, reused: false, items: [] }
      : { kind: 'mapping', at, flawed: false, reused: false, fields: new Map() };
    this.#deepest = this.#open.push(node);
    if (this.#deepest > LIMITS.nesting) throw tooDeep(at);
    if (node.kind === 'mapping' && isMap(source)) yield* this.#fillMapping(node, source);
    if (node.kind === 'list' && isSeq(source)) yield* this.#fillList(node, source);
    this.#open.pop();

    node.flawed = this.#flaws > flaws;
    if (standIn.anchor) this.#remember(standIn.anchor, node, size, this.#deepest - this.#open.length, flaws);
    this.#deepest = Math.max(deepest, this.#deepest);
    return node;
  }

  *#fillList(list: List, source: YAMLSeq.Parsed): Work<void> {
    for (const item of source.items) {
      list.items.push(isCollection(item) ? yield* this.#collection(item) : this.#leaf(item, list.at));
      yield;
    }
  }

  *#fillMapping({ fields, at: start }: Mapping, source: YAMLMap.Parsed): Work<void> {
    let merge: Field | undefined;
    for (const pair of source.items) {
      const key = isCollection(pair.key) ? yield* this.#collection(pair.key) : this.#leaf(pair.key, start);
      const { at } = key;
      const node = isCollection(pair.value) ? yield* this.#collection(pair.value) : this.#leaf(pair.value, at);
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
      } else if (pair.value === null) {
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

  #leaf(source: ParsedScalar.Parsed | Alias.Parsed | null, fallback: number): Node {
    if (isAlias(source)) return this.#alias(source);
    if (!isScalar(source)) return emptyScalar(fallback);
    const [size, flaws] = [this.#size, this.#flaws];
    const node: Scalar = { kind: 'scalar', at: source.range[0], text: source.source, form: scalarForm(source) };
    this.#size += 1 + Math.floor(node.text.length / CHARACTERS_PER_VALUE);
    if (source.tag && node.text === '' && node.form !== 'string') {
      this.#flaw('unknown-tag', 'An unquoted ! starts a YAML tag, which leaves no value. Put it in quotes.', node.at);
    } else if (source.tag) {
      warnOfUnknownTag(source.tag, node.at, this.#findings);
    }
    if (node.form === 'plain') warnOfPastedCharacters(node, this.#findings);
    if (source.anchor) this.#remember(source.anchor, node, size, 0, flaws);
    return node;
  }

  #remember(name: string, node: Node, sizeBefore: number, height: number, flawsBefore: number): void {
    const holders = node.kind === 'scalar' ? [...this.#open] : [...this.#open, node];
    this.#anchors.set(name, {
      node,
      size: this.#size - sizeBefore,
      height,
      flawed: this.#flaws > flawsBefore,
      holders,
    });
  }

  #alias({ source: name, range: [at] }: Alias.Parsed): Node {
    const anchor = this.#anchors.get(name);
    if (!anchor) {
      const message = 'No finished anchor above has the name of this alias. Define it first, or quote the value.';
      this.#flaw('unknown-alias', message, at);
      return emptyScalar(at);
    }
    this.#size += anchor.size;
    this.#aliasedSize += anchor.size;
    if (this.#aliasedSize > LIMITS.aliasedValues) {
      throw new LimitExceeded(`has aliases that stand for over ${LIMITS.aliasedValues} values`, at);
    }
    this.#deepest = Math.max(this.#deepest, this.#open.length + anchor.height);
    if (this.#deepest > LIMITS.nesting) throw tooDeep(at);
    if (anchor.flawed) this.#flaws++;
    for (const holder of anchor.holders.splice(0)) holder.reused = true;
    return anchor.node;
  }

  #flaw(code: Code, message: string, at: number): void {
    this.#flaws++;
    this.#findings.error(code, message, at);
  }
}

function emptyScalar(at: number): Scalar {
  return { kind: 'scalar', at, text: '', form: 'plain' };
}

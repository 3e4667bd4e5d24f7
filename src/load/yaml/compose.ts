import { Composer, type CST, Lexer, type ParsedNode, Parser, type YAMLError } from 'yaml';
import { LIMITS } from '../limits.js';
import type { Work } from '../pacer.js';

export interface Composed {
  root: ParsedNode | null;
  errors: YAMLError[];
  /** The list items that were composed early, by offset. Each stands in `root` as an empty collection. */
  pieces: Map<number, ParsedNode>;
}

/** Ends the reading of a file. */
export class LimitExceeded extends Error {
  readonly offset: number;

  constructor(what: string, offset: number) {
    super(what);
    this.offset = offset;
  }
}

// Scalars stay text, because their type depends on their place. The library's duplicate check is quadratic.
const OPTIONS = { schema: 'failsafe', resolveKnownTags: false, merge: false, uniqueKeys: false } as const;
const TOKENS_PER_STEP = 500;
/** Past this many stray tokens the text is not YAML, and each further error only costs time. */
const MOST_STRAY_TOKENS = 1000;

/**
 * Parses a stream of documents in small steps. The library composes a document in one go and keeps every token
 * until then, so we compose the finished items of open lists as we go, and let their tokens be collected.
 */
export function* composeDocuments(text: string): Work<Composed[]> {
  const stream = new DocumentStream();
  const lexemes = new Lexer().lex(text);
  while (stream.advance(lexemes)) yield;
  return stream.finish();
}

class DocumentStream {
  readonly #parser = new Parser();
  readonly #composer = new Composer(OPTIONS);
  readonly #documents: Composed[] = [];
  readonly #pieces = new Map<number, ParsedNode>();
  readonly #composedUpTo = new WeakMap<CST.Token, number>();
  /** For each document that the composer has yet to hand over, the errors in its pieces. */
  readonly #pieceErrors: YAMLError[][] = [[]];
  #tokenCount = 0;
  #tokenCountAtLastItem = 0;
  #strayCount = 0;

  /** False when there is no more to read. */
  advance(lexemes: Iterator<string>): boolean {
    for (let step = 0; step < TOKENS_PER_STEP; step++) {
      const lexeme = lexemes.next();
      if (lexeme.done) return false;
      for (const token of this.#parser.next(lexeme.value)) this.#accept(token);
    }
    this.#tokenCount += TOKENS_PER_STEP;
    this.#checkLimits();
    for (const token of this.#parser.stack) this.#composeFinishedItems(token);
    return this.#strayCount < MOST_STRAY_TOKENS;
  }

  finish(): Composed[] {
    for (const token of this.#parser.end()) this.#accept(token);
    for (const { contents, errors } of this.#composer.end(true, this.#parser.offset)) this.#add(contents, errors);
    return this.#documents;
  }

  #accept(token: CST.Token): void {
    if (token.type === 'error') this.#strayCount++;
    if (token.type === 'document') this.#pieceErrors.push([]);
    for (const { contents, errors } of this.#composer.next(token)) this.#add(contents, errors);
  }

  #add(root: ParsedNode | null, errors: YAMLError[]): void {
    this.#tokenCountAtLastItem = this.#tokenCount;
    this.#documents.push({ root, errors: errors.concat(this.#pieceErrors.shift() ?? []), pieces: this.#pieces });
  }

  #checkLimits(): void {
    const { stack, offset } = this.#parser;
    if (this.#tokenCount > LIMITS.tokens) throw new LimitExceeded(`has over ${LIMITS.tokens} tokens`, offset);
    if (this.#documents.length > LIMITS.items) throw new LimitExceeded(`has over ${LIMITS.items} documents`, offset);
    if (this.#tokenCount - this.#tokenCountAtLastItem > LIMITS.tokensPerItem) {
      throw new LimitExceeded(`has over ${LIMITS.tokensPerItem} tokens in one item`, offset);
    }
    // The stack also holds the document and the scalar in hand.
    if (stack.length > LIMITS.nesting + 2) throw tooDeep(offset);
    const crowded = stack.find((token) => 'items' in token && token.items.length > LIMITS.items + 1);
    if (crowded) throw tooLong(crowded.offset);
  }

  #composeFinishedItems(list: CST.Token): void {
    if (list.type !== 'block-seq' && !(list.type === 'flow-collection' && list.start.source === '[')) return;
    const start = this.#composedUpTo.get(list) ?? 0;
    // The parser may still attach a comment to the item before the open one.
    const end = list.items.length - 2;
    if (end <= start) return;
    this.#composedUpTo.set(list, end);
    this.#tokenCountAtLastItem = this.#tokenCount;
    for (const item of list.items.slice(start, end)) {
      const value = item.value ?? item.key;
      if (!value || !('items' in value)) continue;
      const document: CST.Document = { type: 'document', offset: value.offset, start: [], value };
      for (const { contents, errors } of new Composer(OPTIONS).compose([document])) {
        if (contents) this.#pieces.set(value.offset, contents);
        for (const error of errors) this.#pieceErrors.at(-1)?.push(error);
      }
      value.items = [];
    }
  }
}

export function tooDeep(offset: number): LimitExceeded {
  return new LimitExceeded(`nests more than ${LIMITS.nesting} levels deep`, offset);
}

export function tooLong(offset: number): LimitExceeded {
  return new LimitExceeded(`has a list or mapping of over ${LIMITS.items} items`, offset);
}

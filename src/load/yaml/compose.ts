import { CST, type Document, isSeq, Lexer, type ParsedNode, Parser } from 'yaml';
import { hasMoreLinesThan, LimitExceeded, LIMITS, over, SPLIT, tooDeep } from '../limits.js';
import type { Work } from '../pacer.js';
import { createComposer, type SyntaxProblem } from './composer.js';
import { type Draft, Drafter } from './draft.js';
import { countTokens, takeFinishedItems } from './open-tokens.js';

export interface Composed {
  root: Draft;
  problems: SyntaxProblem[];
}

const TOKENS_PER_STEP = 500;
/** Counting what the parser holds takes time, so it is done seldom. */
const TOKENS_PER_COUNT = 100_000;
/** Past this many problems the text is not YAML, and each further one only costs time. */
const MOST_PROBLEMS = 1000;

/**
 * Parses a stream of documents in small steps. The library composes a document in one go and keeps every token
 * until then, so we compose the finished items of open lists as we go, and let their tokens be collected.
 */
export function* composeDocuments(text: string, tokensPerStep = TOKENS_PER_STEP): Work<Composed[]> {
  const stream = new DocumentStream();
  const lexemes = new Lexer().lex(text);
  while (stream.advance(lexemes, tokensPerStep)) yield;
  stream.finish();
  return stream.documents;
}

class DocumentStream {
  readonly documents: Composed[] = [];
  readonly #parser = new Parser();
  readonly #composer = createComposer((problem) => this.#note(problem));
  readonly #drafter = new Drafter();
  /** For each document that the composer has yet to hand over, its problems. The last is being read. */
  readonly #problems: SyntaxProblem[][] = [[]];
  #problemCount = 0;
  #tokenCount = 0;
  #afterDocument = false;
  #hasTagDirective = false;

  /** False when there is no more to read. */
  advance(lexemes: Iterator<string>, steps: number): boolean {
    for (let step = 0; step < steps; step++) {
      const { done, value: lexeme } = lexemes.next() as IteratorResult<string, undefined>;
      if (done) return false;
      this.#checkLimits(lexeme);
      for (const token of this.#parser.next(lexeme)) this.#accept(token);
    }
    // An item means nothing apart from the %TAG above it.
    if (!this.#hasTagDirective) for (const token of this.#parser.stack) this.#composeFinishedItems(token);
    return this.#problemCount < MOST_PROBLEMS;
  }

  finish(): void {
    for (const token of this.#parser.end()) this.#accept(token);
    for (const document of this.#composer.end(true, this.#parser.offset)) this.#add(document);
    const unclaimed = this.#problems.flat();
    if (unclaimed.length > 0) this.documents.push({ root: null, problems: unclaimed });
  }

  #accept(token: CST.Token): void {
    // The composer would pile these up, to decorate the next document.
    if (token.type === 'comment' || token.type === 'newline') return;
    if (token.type === 'directive' && token.source.startsWith('%TAG')) this.#hasTagDirective = true;
    if (token.type === 'directive' || token.type === 'document') this.#afterDocument = false;
    if (token.type === 'error') return this.#note({ code: 'UNEXPECTED_TOKEN', at: token.offset });
    for (const document of this.#composer.next(token)) this.#add(document);
    if (token.type !== 'document') return;
    this.#problems.push([]);
    this.#afterDocument = true;
  }

  /** What strays behind a document counts against it. */
  #note(problem: SyntaxProblem): void {
    const isTrailing = this.#afterDocument && this.#problems.length > 1;
    const problems = this.#problems.at(isTrailing ? -2 : -1) ?? [];
    if (this.#problemCount++ < MOST_PROBLEMS || problems.length === 0) problems.push(problem);
  }

  #add({ contents, errors, range }: Document.Parsed): void {
    for (const { code, pos } of errors) this.#problems[0]?.push({ code, at: pos[0] });
    if (
      this.documents.push({ root: this.#drafter.draft(contents), problems: this.#problems.shift() ?? [] }) >
      LIMITS.items
    ) {
      throw new LimitExceeded(`has ${over(LIMITS.items)} documents`, SPLIT, range[0]);
    }
  }

  #checkLimits(lexeme: string): void {
    const { stack, offset } = this.#parser;
    // The stack also holds the document and the scalar in hand.
    if (stack.length > LIMITS.nesting + 2) throw tooDeep(offset);
    if (lexeme.length > LIMITS.valueMebibytes * 2 ** 20 || hasMoreLinesThan(LIMITS.valueLines, lexeme)) {
      const what = `has a value or comment of over ${LIMITS.valueMebibytes} MiB or ${over(LIMITS.valueLines)} lines`;
      throw new LimitExceeded(what, 'Shorten it, or look for a missing quote.', offset);
    }
    // The lexer's announcement of a scalar is no token.
    if (lexeme === CST.SCALAR) return;
    if (++this.#tokenCount > LIMITS.tokens) throw new LimitExceeded(`has ${over(LIMITS.tokens)} tokens`, SPLIT, offset);
    if (this.#tokenCount % TOKENS_PER_COUNT === 0 && countTokens(stack) > LIMITS.heldTokens) {
      const wayOut = 'Remove keys, comments or blank lines there.';
      throw new LimitExceeded(`has ${over(LIMITS.heldTokens)} tokens in one item`, wayOut, offset);
    }
  }

  #composeFinishedItems(list: CST.Token): void {
    const tokens = takeFinishedItems(list);
    if (!tokens) return;
    this.#afterDocument = false;
    for (const { contents } of createComposer((problem) => this.#note(problem)).compose(tokens)) {
      if (isSeq(contents)) this.#drafter.addEarly(list.offset, contents.items.slice(1) as ParsedNode[]);
    }
  }
}

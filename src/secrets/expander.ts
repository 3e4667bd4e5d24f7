import { dirname, resolve } from 'node:path';
import type { AwsIdentity } from '../model/aws.js';
import { GrafsyncError } from '../model/errors.js';
import type { LoopItem } from '../model/loops.js';
import { remembered } from '../model/memo.js';
import type { Bindings } from './bindings.js';
import type { Lookups } from './lookups.js';
import { checkArgument } from './stores/arguments.js';
import type { StoredSecret } from './stores/types.js';
import { type Lookup, parseTemplate, type Part } from './template.js';
import type { VarAdvice } from './variable-problems.js';
import { expandVariable } from './variables.js';

/** `offline` reads nothing and accepts unset variables; `skip-secrets` reads no store and misses no secret. */
export type ExpansionMode = 'full' | 'skip-secrets' | 'offline';

export interface Scope extends Omit<Bindings, 'each'> {
  mode: ExpansionMode;
  advice: VarAdvice;
  region: string | undefined;
  aws: AwsIdentity;
  secretVariables: ReadonlySet<string>;
  credentialVariables: ReadonlySet<string>;
  lookups: Lookups;
}

/** Where a value stands. Only a secret field may name one of our own credentials. */
export interface Site {
  file: string;
  isSecret: boolean;
  inArgument?: boolean;
  each?: LoopItem | undefined;
  /** Told of a variable that another workspace has among its vars, and this one takes from the environment. */
  onInconsistent?: (message: string) => void;
}

export interface Piece {
  origin: 'text' | 'variable' | 'secret-variable' | Lookup['source'];
  /** The reference with its argument expanded. Empty for text. */
  reference: string;
  /** Undefined when the mode leaves it unresolved. */
  value: string | undefined;
  version?: string | undefined;
}

/** Expands values once: what a reference resolves to is never looked at again. */
export class Expander {
  readonly scope: Scope;
  readonly #requested = new Map<string, Promise<void>>();
  readonly #found = new Map<string, StoredSecret | Error>();

  constructor(scope: Scope) {
    this.scope = scope;
  }

  /** Starts reading the files and stores that `text` names. Await `ready` before `expand`. */
  request(text: string, site: Site): void {
    if (!text.includes('$__')) return;
    try {
      this.expand(text, site);
    } catch {
      // The expansion that counts reports the same problem.
    }
  }

  async ready(): Promise<void> {
    await Promise.all(this.#requested.values());
  }

  /** Throws every problem in the value at once, for `problemsIn`. */
  expand(text: string, site: Site): Piece[] {
    const problems: unknown[] = [];
    const attempt = <Item>(step: () => Item[]): Item[] => {
      try {
        return step();
      } catch (cause) {
        problems.push(cause);
        return [];
      }
    };
    const pieces = attempt(() => parseTemplate(text)).flatMap((part) => attempt(() => this.#pieces(part, site)));
    if (problems.length > 0) throw new AggregateError(problems);
    return pieces;
  }

  #pieces(part: Part, site: Site): Piece[] {
    if (part.kind === 'text') return [{ origin: 'text', reference: '', value: part.text }];
    if (part.kind === 'lookup') return [this.#lookup(part, site)];
    return expandVariable(part, site, this.scope, (parts, at) => parts.flatMap((inner) => this.#pieces(inner, at)));
  }

  #lookup({ source, argument: parts }: Lookup, site: Site): Piece {
    // The argument is printed in messages, so it is no secret field even inside one.
    const pieces = parts.flatMap((part) => this.#pieces(part, { ...site, isSecret: false, inArgument: true }));
    const argument = pieces
      .map((piece) => piece.value ?? piece.reference)
      .join('')
      .trim();
    const shown = pieces
      .map((piece) => (piece.origin === 'secret-variable' ? piece.reference : (piece.value ?? piece.reference)))
      .join('');
    const piece: Piece = { origin: source, reference: `$__${source}{${shown.trim()}}`, value: undefined };
    if (valueOf(pieces) !== undefined) checkArgument(source, argument);

    const { mode, lookups, region, aws } = this.scope;
    if (mode === 'offline' || (mode === 'skip-secrets' && (source !== 'file' || site.isSecret))) return piece;

    const target = source === 'file' ? resolve(dirname(site.file), argument) : argument;
    const key = `${source} ${target}`;
    void remembered(this.#requested, key, async () => {
      const reading = source === 'file' ? lookups.file(target) : lookups.stored(source, { argument, region }, aws);
      this.#found.set(key, await reading.catch((cause: Error) => cause));
    });
    const found = this.#found.get(key);
    if (found === undefined) return piece;
    if (found instanceof Error) {
      if (mode === 'skip-secrets') return piece;
      if (!(found instanceof GrafsyncError)) throw found;
      throw new GrafsyncError(found.code, `Cannot read ${piece.reference}: ${found.message}`);
    }
    const value = found.value.reveal();
    if (value === '' && mode === 'skip-secrets') return piece;
    if (value === '') throw new GrafsyncError('empty-secret', `${piece.reference} is empty. Store a value there.`);
    return { ...piece, value, version: found.version };
  }
}

export function problemsIn(cause: unknown): unknown[] {
  return cause instanceof AggregateError ? cause.errors : [cause];
}

/** The whole value, or undefined while a piece is unresolved. */
export function valueOf(pieces: readonly Piece[]): string | undefined {
  return pieces.every(({ value }) => value !== undefined) ? pieces.map(({ value }) => value).join('') : undefined;
}

export function isSensitive({ origin }: Piece): boolean {
  return origin !== 'text' && origin !== 'variable';
}

export function isStored({ origin }: Piece): boolean {
  return origin === 'secretsmanager' || origin === 'ssm' || origin === 'vault';
}

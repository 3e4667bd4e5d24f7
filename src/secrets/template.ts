import { GrafsyncError } from '../model/errors.js';
import type { StoreName } from './stores/types.js';

export interface Variable {
  kind: 'variable';
  /** A built one as it is written, without defaults: `PASSWORD_${STAGE}`. */
  name: string;
  /** The text and the variables that the name is built from. */
  built?: Part[];
  fallback?: Part[];
  /** Written without braces where it could just as well be the tail of a password, as in `Pa$sw0rd`. */
  doubtful: boolean;
}

export interface Lookup {
  kind: 'lookup';
  source: StoreName | 'file';
  argument: Part[];
}

export type Part = { kind: 'text'; text: string } | Variable | Lookup;

const LOOKUP_SOURCES = ['file', 'secretsmanager', 'ssm', 'vault'] as const;
const MAX_NESTING = 8;
const MAX_REFERENCES = 1000;

const OPENING = /\$(?:\$|\{(?!__|\d)|__(\w+)\{|(?!__)([A-Za-z_]\w*))|[{}]/g;
const NAME_START = /\s*(?=[A-Za-z_]|\$\{)/y;
const NAME_PIECE = /[\w.-]+|\$\{/y;
const NAME_END = /\s*(\}|:-)/y;

/** Splits a value into text and references. Grafana's own macros, `$1` and a lone `$` are text. */
export function parseTemplate(text: string): Part[] {
  return new TemplateParser(text).parts(0);
}

/** Errors never quote the text, which may be a secret. */
function malformed(problem: string): GrafsyncError {
  return new GrafsyncError('bad-reference', `${problem} For a literal "$", write "$$".`);
}

function tooManyReferences(): GrafsyncError {
  return new GrafsyncError(
    'limit-exceeded',
    `This value has over ${MAX_REFERENCES} references, which is past grafsync's limit. ` +
      'Use fewer, or write "$$" for each literal "$".',
  );
}

class TemplateParser {
  readonly #text: string;
  #at = 0;
  #references = 0;

  constructor(text: string) {
    this.#text = text;
  }

  /** Reads to the end of the text or, inside a reference, past its closing brace. */
  parts(depth: number): Part[] {
    if (depth > MAX_NESTING) throw malformed('References are nested too deeply.');
    const parts: Part[] = [];
    let textStart = this.#at;
    // A default may hold braces of its own, as a macro or JSON does.
    let openBraces = 0;
    const endText = (end: number) => {
      if (end > textStart) parts.push({ kind: 'text', text: this.#text.slice(textStart, end).split('$$').join('$') });
    };
    for (let match = this.#next(OPENING); match; match = this.#next(OPENING)) {
      this.#at = match.index + match[0].length;
      if (match[0] === '$$' || match[0] === '{' || (match[0] === '}' && (depth === 0 || openBraces > 0))) {
        if (match[0] !== '$$') openBraces += match[0] === '{' ? 1 : -1;
        continue;
      }
      endText(match.index);
      if (match[0] === '}') return parts;
      this.#countReference();
      parts.push(this.#reference(match, depth));
      textStart = this.#at;
    }
    if (depth > 0) throw malformed('A reference lacks its closing "}".');
    endText(this.#text.length);
    return parts;
  }

  #next(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.#at;
    return pattern.exec(this.#text);
  }

  #take(pattern: RegExp): RegExpExecArray | null {
    const match = this.#next(pattern);
    if (match) this.#at += match[0].length;
    return match;
  }

  #countReference(): void {
    if (++this.#references > MAX_REFERENCES) throw tooManyReferences();
  }

  #reference({ 1: provider, 2: bareName, index }: RegExpExecArray, depth: number): Part {
    if (bareName !== undefined) {
      const standsAlone = index === 0 || this.#text[index - 1] === ' ';
      return { kind: 'variable', name: bareName, doubtful: !standsAlone || /[a-z]/.test(bareName) };
    }
    if (provider === undefined || provider === 'env') return this.#bracedVariable(depth);

    const source = LOOKUP_SOURCES.find((known) => known === provider);
    if (!source) throw malformed('Unknown reference: use $__env, $__file, $__secretsmanager, $__ssm or $__vault.');
    const argument = this.parts(depth + 1);
    if (argument.length === 0) throw malformed(`$__${source}{} names nothing.`);
    if (flatten(argument).some((part) => part.kind === 'lookup')) {
      throw malformed(`Only variables may stand inside $__${source}{…}.`);
    }
    return { kind: 'lookup', source, argument };
  }

  #bracedVariable(depth: number): Variable {
    const built = this.#take(NAME_START) ? this.#name(depth) : [];
    const end = built.length > 0 ? this.#take(NAME_END) : null;
    if (!end) throw malformed('A variable is written ${NAME} or ${NAME:-default}.');
    const name = built.map((part) => (part.kind === 'text' ? part.text : `\${${part.name}}`)).join('');
    const variable: Variable = { kind: 'variable', name, doubtful: false, ...(name.includes('$') && { built }) };
    return end[1] === '}' ? variable : { ...variable, fallback: this.parts(depth + 1) };
  }

  #name(depth: number): Exclude<Part, Lookup>[] {
    if (depth > MAX_NESTING) throw malformed('References are nested too deeply.');
    const parts: Exclude<Part, Lookup>[] = [];
    for (let match = this.#take(NAME_PIECE); match; match = this.#take(NAME_PIECE)) {
      if (match[0] === '${') this.#countReference();
      parts.push(match[0] === '${' ? this.#bracedVariable(depth + 1) : { kind: 'text', text: match[0] });
    }
    if (flatten(parts).some((part) => part.kind === 'lookup')) {
      throw malformed("Only variables may stand inside a variable's name.");
    }
    return parts;
  }
}

/** The parts that can end up in the value: these, and those of their defaults. */
function flatten(parts: readonly Part[]): Part[] {
  return parts.flatMap((part) => (part.kind === 'variable' ? [part, ...flatten(part.fallback ?? [])] : [part]));
}

export function variablesIn(parts: readonly Part[]): Variable[] {
  return flatten(parts).filter((part) => part.kind === 'variable');
}

/** Also those that only help to name a variable, a file or a stored secret. */
export function everyVariableIn(parts: readonly Part[]): Variable[] {
  return flatten(parts).flatMap((part) => {
    if (part.kind === 'text') return [];
    return part.kind === 'lookup' ? everyVariableIn(part.argument) : [part, ...everyVariableIn(part.built ?? [])];
  });
}

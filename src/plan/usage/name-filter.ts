import { type Context, createContext, Script } from 'node:vm';
import { ANYTHING, isCertain } from './pattern.js';

const TIME_LIMIT_MS = 1000;
/** A run slower than this is charged to the budget, so that many slow expressions cannot add up either. */
const SLOW_MS = 100;
const BUDGET_MS = 5000;

/** Runs the name filters of data source variables. They are users' text, so one that may not end can be stopped. */
export class NameFilter {
  readonly #script = new Script('search()');
  #context: Context | undefined;
  #budgetMs = BUDGET_MS;

  /** The names that pass. Where that cannot be told, those that might. */
  apply(regex: string, names: readonly string[]): { passing: ReadonlySet<string>; isCertain: boolean } {
    if (regex === '' || names.length === 0) return { passing: new Set(names), isCertain: true };
    // Under a negation, or among the characters of a class, `.*` would not cover all that the text could be.
    const canWiden = isCertain(regex) || !/\(\?<?!|\[/.test(regex);
    const passing = canWiden ? this.#search(regex.replaceAll(ANYTHING, '(?:.*)'), names) : undefined;
    return { passing: new Set(passing ?? names), isCertain: passing !== undefined && isCertain(regex) };
  }

  #search(regex: string, names: readonly string[]): string[] | undefined {
    // Without slashes, Grafana adds the anchors but no group: `prod|staging` passes `prod-eu`.
    const [, source, flags] = regex.startsWith('/') ? (/^\/(.*)\/([gimys]*)$/.exec(regex) ?? []) : ['', `^${regex}$`];
    if (source === undefined) return undefined;
    const search = () => {
      const filter = new RegExp(source, flags);
      return names.filter((name) => name.search(filter) >= 0);
    };
    try {
      return isTame(source) ? search() : this.#inTime(search);
    } catch {
      return undefined;
    }
  }

  #inTime(search: () => string[]): string[] | undefined {
    if (this.#budgetMs <= 0) return undefined;
    this.#context = Object.assign(this.#context ?? createContext(), { search });
    const start = performance.now();
    try {
      return this.#script.runInContext(this.#context, { timeout: TIME_LIMIT_MS }) as string[];
    } finally {
      const spent = performance.now() - start;
      if (spent > SLOW_MS) this.#budgetMs -= spent;
    }
  }
}

/** Too simple to backtrack for long. Most are, and their answer then does not depend on how busy the machine is. */
function isTame(source: string): boolean {
  const countOf = (sign: RegExp) => source.match(sign)?.length ?? 0;
  return source.length <= 200 && !/\)[*+{]/.test(source) && countOf(/\(/g) <= 2 && countOf(/[*+{]|(?<!\()\?/g) <= 2;
}

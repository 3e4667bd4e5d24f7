import { type Context, createContext, Script } from 'node:vm';
import { ANYTHING, isCertain } from './pattern.js';

const TIME_LIMIT_MS = 250;
/** A run slower than this is charged to the budget, so that many slow expressions cannot add up either. */
const SLOW_MS = 20;
const BUDGET_MS = 3000;

/** Runs the name filters of data source variables. They are users' text, so each runs where it can be stopped. */
export class NameFilter {
  readonly #script = new Script(
    '{ const filter = new RegExp(source, flags); names.map((name) => name.search(filter)) }',
  );
  #context: Context | undefined;
  #budgetMs = BUDGET_MS;

  /** The names that pass. Where that cannot be told, those that might. */
  apply(regex: string, names: readonly string[]): { passing: ReadonlySet<string>; isCertain: boolean } {
    if (regex === '' || names.length === 0) return { passing: new Set(names), isCertain: true };
    // Under a negation, or among the characters of a class, `.*` would not cover all that the text could be.
    const canWiden = isCertain(regex) || !/\(\?<?!|\[/.test(regex);
    const positions = canWiden ? this.#search(regex.replaceAll(ANYTHING, '(?:.*)'), names) : undefined;
    return {
      passing: new Set(names.filter((_, index) => positions?.[index] !== -1)),
      isCertain: positions !== undefined && isCertain(regex),
    };
  }

  #search(regex: string, names: readonly string[]): number[] | undefined {
    // Without slashes, Grafana adds the anchors but no group: `prod|staging` passes `prod-eu`.
    const [, source, flags] = regex.startsWith('/')
      ? (/^\/(.*)\/([gimys]*)$/.exec(regex) ?? [])
      : ['', `^${regex}$`, ''];
    if (source === undefined || this.#budgetMs <= 0) return undefined;
    this.#context ??= createContext();
    Object.assign(this.#context, { source, flags, names });
    const start = performance.now();
    try {
      return this.#script.runInContext(this.#context, { timeout: TIME_LIMIT_MS }) as number[];
    } catch {
      return undefined;
    } finally {
      const spent = performance.now() - start;
      if (spent > SLOW_MS) this.#budgetMs -= spent;
    }
  }
}

/** Hands out variable names, so that two different values never share one. */
export class Variables {
  readonly #byIdentity = new Map<string, string>();
  readonly #taken = new Set<string>();
  readonly #lastSuffix = new Map<string, number>();
  readonly #ending: readonly string[];

  /** `ending` are the last words of every name. */
  constructor(ending: readonly string[] = []) {
    this.#ending = ending;
  }

  /** Keeps new names clear of those that `text` already refers to. */
  reserveNamesIn(text: string): void {
    for (const [, name = ''] of text.matchAll(/\$(?:__env\{|\{)?([A-Za-z_]\w*)/g)) this.#taken.add(name);
  }

  /** The same name for the same `identity`. The prefix keeps it apart from variables such as GRAFANA_TOKEN. */
  nameFor(identity: readonly unknown[], words: readonly string[]): string {
    const key = JSON.stringify(identity);
    const known = this.#byIdentity.get(key);
    if (known) return known;
    const stem = ['DS', ...words, ...this.#ending]
      .join('_')
      .normalize('NFKD')
      .replace(/\p{M}/gu, '')
      .replace(/([a-z])([A-Z])/g, '$1_$2')
      .replace(/[^A-Za-z\d]+/g, '_')
      .replace(/_$/, '')
      .toUpperCase();
    let name = stem;
    while (this.#taken.has(name)) {
      const suffix = (this.#lastSuffix.get(stem) ?? 1) + 1;
      this.#lastSuffix.set(stem, suffix);
      name = `${stem}_${suffix}`;
    }
    this.#taken.add(name);
    this.#byIdentity.set(key, name);
    return name;
  }
}

export function referenceTo(name: string): string {
  return `\${${name}}`;
}

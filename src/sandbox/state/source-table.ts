import type { StoredSource } from './rows.js';

/** One org's data sources, indexed so that no single read or write scans them. A row is replaced, never changed. */
export class SourceTable {
  readonly #byId = new Map<number, StoredSource>();
  readonly #byUid = new Map<string, StoredSource>();
  // A list, because a test that stages a swap puts two rows under one name for a moment.
  readonly #byName = new Map<string, StoredSource[]>();
  readonly #defaults = new Set<StoredSource>();
  readonly #key: (text: string) => string;

  constructor(ignoreCase: boolean) {
    this.#key = ignoreCase ? (text) => text.toLowerCase() : (text) => text;
  }

  get size(): number {
    return this.#byId.size;
  }

  all(): StoredSource[] {
    return [...this.#byId.values()];
  }

  byId(id: number): StoredSource | undefined {
    return this.#byId.get(id);
  }

  byUid(uid: string): StoredSource | undefined {
    return this.#byUid.get(this.#key(uid));
  }

  byName(name: string): StoredSource | undefined {
    return this.#byName.get(this.#key(name))?.[0];
  }

  /** Inserts the row, or replaces the one with its id. */
  save(row: StoredSource): void {
    const old = this.#byId.get(row.id);
    if (old) this.#unindex(old);
    const name = this.#key(row.name);
    this.#byId.set(row.id, row);
    this.#byUid.set(this.#key(row.uid), row);
    this.#byName.set(name, [...(this.#byName.get(name) ?? []), row]);
    if (row.isDefault) this.#defaults.add(row);
  }

  /** Saves as the API does: a default takes the flag from every other row, and their versions stay. */
  saveAsOnlyDefault(row: StoredSource): void {
    if (row.isDefault) for (const other of this.#defaults) this.save({ ...other, isDefault: false });
    this.save(row);
  }

  delete(row: StoredSource): void {
    this.#unindex(row);
    this.#byId.delete(row.id);
  }

  #unindex(row: StoredSource): void {
    const name = this.#key(row.name);
    const namesakes = (this.#byName.get(name) ?? []).filter((other) => other !== row);
    if (namesakes.length > 0) this.#byName.set(name, namesakes);
    else this.#byName.delete(name);
    this.#byUid.delete(this.#key(row.uid));
    this.#defaults.delete(row);
  }
}

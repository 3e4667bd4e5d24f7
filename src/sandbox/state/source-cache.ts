import type { StoredSource } from './rows.js';
import type { SourceTable } from './source-table.js';

const LIFETIME_MS = 5000;

/** What health checks, queries and the proxy read. No write invalidates it, and misses are not kept. */
export class SourceCache {
  readonly #entries = new Map<string | number, { row: StoredSource; expires: number }>();
  readonly #table: SourceTable;

  constructor(table: SourceTable) {
    this.#table = table;
  }

  get(uidOrId: string | number, bypass: boolean): StoredSource | undefined {
    const cached = this.#entries.get(uidOrId);
    if (cached && !bypass && Date.now() < cached.expires) return cached.row;
    const row = typeof uidOrId === 'string' ? this.#table.byUid(uidOrId) : this.#table.byId(uidOrId);
    if (row) {
      const entry = { row, expires: Date.now() + LIFETIME_MS };
      this.#entries.set(row.uid, entry).set(row.id, entry);
    }
    return row;
  }
}

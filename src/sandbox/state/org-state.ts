import { DashboardTable } from './dashboard-table.js';
import type { AlertRule, LibraryPanel, StoredCorrelation, StoredSource } from './rows.js';
import { SourceCache } from './source-cache.js';
import { SourceTable } from './source-table.js';

/** Everything that one org stores. */
export class OrgState {
  readonly id: number;
  readonly sources: SourceTable;
  readonly cache: SourceCache;
  /** By source id: how many more requests about it are refused. */
  readonly pendingDenials = new Map<number, number>();
  readonly correlations = new Map<string, StoredCorrelation>();
  readonly dashboards = new DashboardTable();
  readonly alertRules = new Map<string, AlertRule>();
  readonly libraryPanels = new Map<string, LibraryPanel>();

  constructor(id: number, ignoreCase: boolean) {
    this.id = id;
    this.sources = new SourceTable(ignoreCase);
    this.cache = new SourceCache(this.sources);
  }

  deleteSource(row: StoredSource): void {
    this.sources.delete(row);
    this.pendingDenials.delete(row.id);
    for (const { uid, sourceUID } of this.correlations.values()) {
      if (sourceUID === row.uid) this.correlations.delete(uid);
    }
  }

  /** A correlation outlives its target, unseen until a source has that uid again. */
  isVisible({ type, targetUID }: StoredCorrelation): boolean {
    return type === 'external' || targetUID === undefined || this.sources.byUid(targetUID) !== undefined;
  }

  visibleCorrelations(): StoredCorrelation[] {
    return [...this.correlations.values()].filter((row) => this.isVisible(row));
  }
}

import type {
  AlertRule,
  DashboardJson,
  LibraryPanel,
  StoredCorrelation,
  StoredDashboard,
  StoredSource,
} from './rows.js';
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
  readonly dashboards = new Map<string, StoredDashboard>();
  readonly alertRules = new Map<string, AlertRule>();
  readonly libraryPanels = new Map<string, LibraryPanel>();
  #lastDashboardId = 0;

  constructor(id: number, ignoreCase: boolean) {
    this.id = id;
    this.sources = new SourceTable(ignoreCase);
    this.cache = new SourceCache(this.sources);
  }

  deleteSource(row: StoredSource): void {
    this.sources.delete(row);
    this.pendingDenials.delete(row.id);
    for (const { uid, sourceUID, targetUID } of this.correlations.values()) {
      if (sourceUID === row.uid || targetUID === row.uid) this.correlations.delete(uid);
    }
  }

  saveDashboard(json: DashboardJson): StoredDashboard {
    const old = this.dashboards.get(json.uid);
    const dashboard = {
      id: old?.id ?? ++this.#lastDashboardId,
      version: (old?.version ?? 0) + 1,
      json: structuredClone(json),
    };
    this.dashboards.set(json.uid, dashboard);
    return dashboard;
  }
}

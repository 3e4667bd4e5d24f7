import { DashboardTable } from './dashboard-table.js';
import { GrantTable } from './grant-table.js';
import { People } from './people.js';
import type { AlertRule, CacheSettings, LibraryPanel, StoredCorrelation, StoredSource, TeamRules } from './rows.js';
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
  readonly people: People;
  readonly grants = new GrantTable();
  /** These two are by source id. */
  readonly labelRules = new Map<number, TeamRules[]>();
  readonly caching = new Map<number, CacheSettings>();
  readonly #grantsOutliveSources: boolean;

  constructor(id: number, ignoreCase: boolean, grantsOutliveSources: boolean) {
    this.people = new People(id);
    this.#grantsOutliveSources = grantsOutliveSources;
    this.id = id;
    this.sources = new SourceTable(ignoreCase);
    this.cache = new SourceCache(this.sources);
  }

  deleteSource(row: StoredSource): void {
    this.sources.delete(row);
    for (const byId of [this.pendingDenials, this.labelRules, this.caching]) byId.delete(row.id);
    if (!this.#grantsOutliveSources) this.grants.dropSource(row.uid);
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

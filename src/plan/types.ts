import type { DataSource, DataSourceSummary } from '../model/data-source.js';
import type { DesiredSource } from '../model/desired.js';
import type { Diagnostic } from '../model/diagnostic.js';
import type { Change, PluginChange } from '../model/report.js';
import type { ServerFacts } from '../model/server-facts.js';
import type { LiveAttachments, PlannedAttachment } from './attachments/table.js';

/** What was read of a workspace. */
export interface LiveState {
  orgId: number;
  /** Without the temporary sources of a preflight. */
  sources: readonly DataSourceSummary[];
  /** The full record, by uid, of each source that is matched or about to be deleted. */
  records: ReadonlyMap<string, DataSource>;
  /** The list had the length at which Grafana cuts it. */
  mayBeCut: boolean;
  /** Each is read only when an entry declares it. */
  attachments: LiveAttachments;
  /** By id, the version of each plugin that grafsync.yaml lists and Grafana has. */
  pluginVersions?: ReadonlyMap<string, string> | undefined;
  server: ServerFacts;
}

export interface PlanRules {
  owner: string | undefined;
  prune: boolean;
  /** Only some of the files were read, which proves the absence of nothing. */
  partialView: boolean;
  takeOver: boolean;
  maxDeletes: number;
  allowEmpty: boolean;
  allowInUse: boolean;
  /** Uids or globs. With any, all other sources are left out of the plan. */
  targets: readonly string[];
}

export interface PlannedEntry {
  uid: string;
  desired: DesiredSource;
  /** Undefined for a create. */
  live: DataSource | undefined;
  /** The plugin id to send: the declared one, or the alias that this server knows. */
  type: string;
  /** Undefined when there is nothing to do. */
  change: Change | undefined;
  /** False when nothing, or only attachments, must be written. */
  writesSource: boolean;
  /** The secrets that we set and git has dropped. */
  clears: string[];
  /** Those that the entry declares. */
  attachments: PlannedAttachment[];
}

export interface PlannedDelete {
  live: DataSource;
  change: Change;
  allowInUse: boolean;
  /** From the guards: the uids of the changes without which this delete would break more than its verdict says. */
  reliesOn?: string[];
}

export interface Plan {
  /** Installed before all else. */
  plugins: PluginChange[];
  entries: PlannedEntry[];
  deletes: PlannedDelete[];
  /** Orphans and unmanaged sources, which are only listed. */
  bystanders: Change[];
  protectedUids: string[];
  /** All that git declares, also those that are no target. */
  declaredCount: number;
  /** An error among them blocks the plan. */
  diagnostics: Diagnostic[];
}

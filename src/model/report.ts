import type { Diagnostic, Position } from './diagnostic.js';
import type { Json, JsonObject } from './json.js';

/** In the order in which plans list them. */
export const ACTIONS = ['create', 'update', 'delete', 'adopt', 'refresh', 'orphan', 'unmanaged'] as const;

export type Action = (typeof ACTIONS)[number];

/** RFC 6902, with secrets masked. */
export type PatchOperation = { op: 'add' | 'replace'; path: string; value: Json } | { op: 'remove'; path: string };

export type Reason =
  | 'no-marker'
  | 'new-owner'
  | 'protect-changed'
  | 'fingerprint-missing'
  | 'fingerprint-key-changed'
  | 'mask-missing'
  | 'record-outdated'
  | 'skipped-field-changed'
  | 'another-default'
  | 'pruned'
  | 'listed-for-deletion';

export type SecretReason =
  | 'new'
  | 'rotated'
  | 'repointed'
  | 'missing-in-grafana'
  | 'saved-outside-git'
  | 'removed'
  | 'untracked'
  | 'replaced';

export interface SecretChange {
  key: string;
  reason: SecretReason;
}

export interface Use {
  /** `alerting` is Grafana itself, which sends its alerts to an Alertmanager. It has no uid. */
  kind: 'dashboard' | 'library-panel' | 'alert-rule' | 'data-source' | 'alerting';
  uid: string;
  title: string;
  /** How it points at the data source. `type` is a choice among the sources of a type, as by a variable. */
  by: 'uid' | 'name' | 'id' | 'default' | 'type';
  /** Its reference cannot be worked out, and might mean the data source. */
  uncertain?: boolean;
}

export interface Usage {
  /**
   * `used`: something would break. `unknown`: something could not be read or resolved, and might mean it.
   * `selectable`: it is only on offer, among others that stay.
   */
  status: 'used' | 'unknown' | 'selectable' | 'unused';
  /** Those that the status rests on. */
  usedBy: Use[];
  /** In a plan, those that will lead to the source `to` instead. */
  repointed?: (Use & { to: { uid: string } })[];
}

export type Moved = 'grafana' | 'git' | 'both' | 'unknown';

export type Outcome = 'applied' | 'failed' | 'not-attempted';

export interface Change extends Partial<Position> {
  action: Action;
  uid: string;
  name: string;
  type: string;
  /** Turns `before`, or an empty object, into what git declares. */
  patch: PatchOperation[];
  /** The live settings of a source that is updated or deleted, with secrets masked. */
  before?: JsonObject;
  /** As the entry declares it. */
  protect?: boolean;
  reasons: Reason[];
  secrets: SecretChange[];
  /** The owner in the live marker. */
  owner?: string;
  /** What a delete, a rename, a change of type or a move of the default would break or repoint. */
  usage?: Usage;
  /** For drift: which side has moved since the last apply. `unknown` where no marker tells. */
  moved?: Moved;
  /** The time of the last apply, as ISO 8601, and its git commit. */
  lastApply?: { at: string; commit?: string };
  /** For drift: the other changes that must be applied with this one. */
  needs?: { uid: string }[];
  /** It gives a new or higher grant, or changes or removes a label rule. */
  widensAccess?: boolean;
  blocked?: boolean;
  /** Set by apply on all that it had to write. */
  outcome?: Outcome;
}

/** A plugin of grafsync.yaml that is missing (`install`), or not at its pinned version (`update`). */
export interface PluginChange extends Partial<Position> {
  action: 'install' | 'update';
  id: string;
  /** As pinned. */
  version?: string;
  /** The version that Grafana has. */
  installed?: string;
  outcome?: Outcome;
}

export type Summary = Record<Action | 'unchanged' | 'protected', number>;

export interface CheckResult {
  uid: string;
  name: string;
  /** `health`, or the entry's own check, such as `checks[0]`. */
  check: string;
  status: 'passed' | 'failed' | 'not-checked';
  message: string;
}

export type SourceName = Pick<Change, 'uid' | 'name' | 'type'>;

export interface WorkspaceReport {
  name: string;
  url?: string;
  /** As grafsync.yaml gives it. */
  orgId?: number;
  /** `blocked`: the plan is complete but may not be applied. `error`: it is incomplete, or a write or check failed. */
  status: 'ok' | 'blocked' | 'error';
  /** Whether Grafana differed from git when it was read. */
  drift: boolean;
  changes: Change[];
  /** Absent when no plugin changes. */
  plugins?: PluginChange[];
  /** The unmanaged sources that `ignoreUnmanaged` names. The summary counts them. */
  ignored?: Change[];
  /** The sources that the summary counts as unchanged, if there are any. */
  inSync?: SourceName[];
  summary: Summary;
  /** From `check` and `--verify`. */
  checks?: CheckResult[];
  /** From `--preflight`. `not-checked` includes the configurations that could not be tried. */
  preflight?: CheckResult[];
}

/** The document that `--format json` prints. schemas/report.schema.json describes it. */
export interface Report {
  formatVersion: 1;
  command: 'validate' | 'plan' | 'apply' | 'drift' | 'check';
  workspaces: WorkspaceReport[];
  diagnostics: Diagnostic[];
  /** The warnings that `ignoreWarnings` names. */
  ignored?: Diagnostic[];
  /** From `drift`: what another command must be given to read the same files and reach the same Grafana. */
  rerun?: { flags?: string[]; paths?: string[] };
  /** From `validate`. */
  validated?: { files: number; dataSources: number };
}

export function buildReport(
  command: Report['command'],
  workspaces: WorkspaceReport[],
  diagnostics: Diagnostic[],
): Report {
  return { formatVersion: 1, command, workspaces, diagnostics };
}

export function emptySummary(): Summary {
  return { create: 0, update: 0, delete: 0, adopt: 0, refresh: 0, orphan: 0, unmanaged: 0, unchanged: 0, protected: 0 };
}

/** What `--detailed-exitcode` counts. A refresh is written, but changes nothing that can be seen. */
function isChange(action: Action): boolean {
  return action === 'create' || action === 'update' || action === 'delete' || action === 'adopt';
}

export function isDrift(action: Action): boolean {
  return action === 'create' || action === 'update' || action === 'delete' || action === 'orphan';
}

export function hasChanges(workspaces: readonly WorkspaceReport[]): boolean {
  return workspaces.some(
    ({ changes, plugins = [] }) => plugins.length > 0 || changes.some(({ action }) => isChange(action)),
  );
}

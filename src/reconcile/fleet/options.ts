import type { Tuning } from '../../grafana/tuning.js';
import type { Environment } from '../../model/declared.js';
import type { RunEvent } from '../../model/events.js';
import type { Report } from '../../model/report.js';

/** Each option is named after its flag, which docs/commands.md describes. */
export interface RunOptions extends Tuning {
  /** Credentials, variables and proxy settings are read here: usually `process.env`. */
  env: Environment;
  /** Paths are relative to it. The working directory unless given. */
  cwd?: string | undefined;
  config?: string | undefined;
  /** Names or globs. All workspaces unless given. */
  workspaces?: readonly string[] | undefined;
  /** The same, as the flag is named. */
  workspace?: string | readonly string[] | undefined;
  parallelWorkspaces?: number | undefined;
  url?: string | undefined;
  caCert?: string | undefined;
  amgWorkspace?: string | undefined;
  amgServiceAccount?: string | undefined;
  amgRegion?: string | undefined;
  strict?: boolean | undefined;
  /** Stops new work. Requests in flight finish, and the run still cleans up and reports. */
  signal?: AbortSignal | undefined;
  /** Adds an event for each request. */
  verbose?: boolean | undefined;
  onEvent?: ((event: RunEvent) => void) | undefined;
}

export interface SourceOptions extends RunOptions {
  /** Files, folders or globs, in place of the configured sources. */
  paths?: readonly string[] | undefined;
  /** Entries as a file would hold them, in place of the configured sources and beside any `paths`. */
  datasources?: readonly object[] | undefined;
}

export interface RuleOptions extends SourceOptions {
  /** Uids or globs. Only these sources' changes are kept. */
  target?: string | readonly string[] | undefined;
  owner?: string | undefined;
  prune?: boolean | undefined;
  takeOver?: boolean | undefined;
  maxDeletes?: number | undefined;
  allowEmpty?: boolean | undefined;
  allowInUse?: boolean | undefined;
}

export interface PlanOptions extends RuleOptions {
  skipSecrets?: boolean | undefined;
  /** The file to save the plan in. */
  out?: string | undefined;
}

export interface DriftOptions extends RuleOptions {
  skipSecrets?: boolean | undefined;
  failOnUnmanaged?: boolean | undefined;
  verify?: boolean | undefined;
}

export interface ApplyOptions extends RuleOptions {
  /** A file saved by `plan`. */
  plan?: string | undefined;
  /** With `verify`: restore the settings of a source that passed before and fails now. */
  rollback?: boolean | undefined;
  /** Only plan. */
  dryRun?: boolean | undefined;
  preflight?: boolean | undefined;
  verify?: boolean | undefined;
  /** Called with the plan before anything is written. */
  onPlan?: ((plan: Report) => void) | undefined;
  /** Asked when there is something to write. A yes holds only while the workspace is still as it was shown. */
  confirm?: ((plan: Report) => Promise<boolean>) | undefined;
}

export interface ExportOptions extends RunOptions {
  /** Gets plain files. Without it, what git lacks is added to the sources, for this workspace alone. */
  dir?: string | undefined;
  /** Only these data sources. A name serves too. */
  uids?: readonly string[] | undefined;
  owner?: string | undefined;
  force?: boolean | undefined;
}

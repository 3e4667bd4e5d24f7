import type { RunOptions } from '../fleet/options.js';

export interface PullOptions extends RunOptions {
  /** Uids or globs. All data sources unless given. */
  uids?: string | readonly string[] | undefined;
  /** The same, as the other commands name it. */
  target?: string | readonly string[] | undefined;
  /** Files, folders or globs, in place of the configured sources. */
  paths?: readonly string[] | undefined;
  owner?: string | undefined;
  /** Take Grafana's side also where git has changed too, or may have. */
  force?: boolean | undefined;
  /** Also export the data sources that git lacks. */
  unmanaged?: boolean | undefined;
  dryRun?: boolean | undefined;
}

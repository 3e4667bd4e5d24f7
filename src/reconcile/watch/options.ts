import { isAbsolute, normalize, sep } from 'node:path';
import { withDefaults } from '../../grafana/tuning.js';
import { badOption } from '../../model/errors.js';
import type { WatchStatus } from '../../model/watch.js';
import { requireRolloutOptions } from '../apply/rollout.js';
import { parallelWorkspacesOf } from '../fleet/fleet.js';
import { type OptionKinds, requireKnownOptions } from '../fleet/known-options.js';
import type { ApplyOptions, DriftOptions, RunOptions } from '../fleet/options.js';
import { ownerOf } from '../observe/rules.js';

interface OwnOptions {
  /** Repair. Without it, nothing is written. */
  apply?: boolean | undefined;
  /** A repository to follow, in place of the files at `cwd`. */
  git?: string | undefined;
  /** Its branch or tag. The default branch unless given. */
  ref?: string | undefined;
  /** Seconds between looks. 60 unless given. */
  interval?: number | undefined;
  /** The most seconds between full passes. 600 unless given. */
  fullInterval?: number | undefined;
  /** Called before the first pass at a commit, and when a pass is dropped because the files changed under it. */
  onFiles?: ((event: { type: 'commit'; commit: string } | { type: 'pass-dropped' }) => void) | undefined;
  /** Called after every look, unless its pass was dropped. */
  onStatus?: ((status: WatchStatus) => void) | undefined;
}

/** `signal` ends the watch. */
export interface WatchOptions
  extends
    OwnOptions,
    RunOptions,
    Pick<DriftOptions, 'owner' | 'prune' | 'skipSecrets' | 'failOnUnmanaged'>,
    Pick<ApplyOptions, 'preflight' | 'verify' | 'rollback'> {}

const OWN: OptionKinds<OwnOptions> = {
  apply: 'true or false',
  git: 'text',
  ref: 'text',
  interval: 'a number',
  fullInterval: 'a number',
  onFiles: 'a function',
  onStatus: 'a function',
};

const LIFTING_A_GUARD = ['takeOver', 'maxDeletes', 'allowEmpty', 'allowInUse'];
const FOR_ONE_RUN = ['paths', 'datasources', 'target', 'plan', 'out', 'confirm', 'onPlan'];
const MAX_INTERVAL_SECONDS = 86_400;

export function intervalsOf({ interval, fullInterval }: OwnOptions): { lookMs: number; fullMs: number } {
  return { lookMs: (interval ?? 60) * 1000, fullMs: (fullInterval ?? 600) * 1000 };
}

export function requireWatchOptions(options: WatchOptions): void {
  requireKnownOptions(options, OWN);
  const isGiven = (name: string) => (Reflect.get(options, name) ?? false) !== false;
  const [lifting, narrowing] = [LIFTING_A_GUARD.find(isGiven), FOR_ONE_RUN.find(isGiven)];
  if (lifting) throw badOption(`watch lifts no guard, so it has no option "${lifting}". Use it in one apply.`);
  if (narrowing) throw badOption(`The option "${narrowing}" is for one run, and not for watch. Remove it.`);

  const { apply, git, config } = options;
  if (!Object.values(intervalsOf(options)).every((ms) => ms > 0 && ms <= MAX_INTERVAL_SECONDS * 1000))
    throw badOption(`--interval and --full-interval must be above 0 and at most ${MAX_INTERVAL_SECONDS} seconds.`);
  if (!apply && (options.preflight || options.rollback)) throw badOption('--preflight and --rollback need --apply.');
  if (apply && options.skipSecrets) throw badOption('--apply needs the secrets. Drop --skip-secrets.');
  requireRolloutOptions(options);
  withDefaults(options);
  ownerOf(options, undefined);
  parallelWorkspacesOf(options);

  // An unset shell variable must not come to mean the working folder, or the default branch.
  if (git === '' || options.ref === '') throw badOption('--git or --ref is empty. Give it a value.');
  if (isGiven('ref') && !git) throw badOption('--ref needs --git, the repository that has it.');
  if (git && config && (isAbsolute(config) || normalize(config).split(sep)[0] === '..'))
    throw badOption('With --git, --config is a path inside the repository, such as grafana/grafsync.yaml.');
}

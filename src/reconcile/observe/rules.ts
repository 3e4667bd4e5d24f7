import type { Config } from '../../model/declared.js';
import { badOption, GrafsyncError } from '../../model/errors.js';
import { isOwnerName, OWNER_RULE } from '../../model/marker.js';
import type { PlanRules } from '../../plan/types.js';
import { isPartialView } from '../fleet/declarations.js';
import type { RuleOptions } from '../fleet/options.js';
import type { WorkspaceSpec } from '../fleet/selection.js';

const MAX_DELETES = 5;

export function ownerOf(options: { owner?: string | undefined }, config: Config | undefined): string | undefined {
  if (options.owner !== undefined && !isOwnerName(options.owner)) throw badOption(OWNER_RULE);
  return options.owner ?? config?.values.owner;
}

export function rulesOf(options: RuleOptions, config: Config | undefined, { declared }: WorkspaceSpec): PlanRules {
  const { takeOver = false, maxDeletes = MAX_DELETES, allowEmpty = false, allowInUse = false } = options;
  const owner = ownerOf(options, config);
  const partialView = isPartialView(options);
  const prune = options.prune ?? (!partialView && (declared?.values.prune ?? config?.values.prune) === true);
  if (prune && owner === undefined) {
    const message =
      'Pruning needs an owner, so that it deletes only what is yours. Pass --owner, or set owner in grafsync.yaml.';
    const position = (declared?.values.prune ? declared : config)?.locate(['prune']);
    throw new GrafsyncError('prune-without-owner', message, options.prune ? undefined : position);
  }
  if (!Number.isInteger(maxDeletes) || maxDeletes < 0) {
    throw badOption('--max-deletes must be a whole number of 0 or more.');
  }
  return {
    owner,
    prune,
    partialView,
    takeOver,
    maxDeletes,
    allowEmpty,
    allowInUse,
    targets: [options.target ?? []].flat(),
  };
}

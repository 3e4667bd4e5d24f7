import { badOption } from '../model/errors.js';
import type { Inspection } from '../model/inspection.js';
import type { Pulled } from '../model/pulled.js';
import { isPartialView } from '../reconcile/fleet/declarations.js';
import { DRY_RUN, type OptionKinds } from '../reconcile/fleet/known-options.js';
import { askEach } from '../reconcile/fleet/results.js';
import type { PullOptions } from '../reconcile/pull/options.js';
import { pullWorkspace } from '../reconcile/pull/pull-workspace.js';

export type { PullOptions };

const OWN_OPTIONS: OptionKinds = {
  ...DRY_RUN,
  uids: 'one or more texts',
  force: 'true or false',
  unmanaged: 'true or false',
};

/** Writes what was changed in one workspace's Grafana into the files. It writes nothing to Grafana. */
export function pull(options: PullOptions): Promise<Inspection<Pulled>> {
  return askEach(options, { single: 'pull', ownOptions: OWN_OPTIONS }, (session, workspace, fleet) => {
    if (Reflect.get(options, 'datasources')) throw badOption('pull edits files, so it takes no "datasources".');
    if (options.unmanaged && isPartialView(options)) {
      throw badOption('With "paths", it is not known what git lacks. Drop "paths" or "unmanaged".');
    }
    return pullWorkspace({ session, workspace, fleet, options, leftCode: 'not-pulled' });
  });
}

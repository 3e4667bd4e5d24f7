import { maskEmbeddedSecrets } from '../model/embedded-secrets.js';
import type { Inspection, WorkspaceInfo } from '../model/inspection.js';
import { withFleet } from '../reconcile/fleet/fleet.js';
import type { RunOptions } from '../reconcile/fleet/options.js';

/** The selected workspaces, as grafsync.yaml has them. It connects to none. */
export async function workspaces(options: RunOptions): Promise<Inspection<Omit<WorkspaceInfo, 'name'>>> {
  const { result = [], diagnostics } = await withFleet(options, async (fleet) =>
    fleet.workspaces.map(({ name, spec }) => {
      const { url, amg, orgId } = spec.declared?.values ?? {};
      return { name, url: url && maskEmbeddedSecrets(url), amgWorkspace: amg?.workspaceId, region: amg?.region, orgId };
    }),
  );
  return { formatVersion: 1, workspaces: result, diagnostics };
}

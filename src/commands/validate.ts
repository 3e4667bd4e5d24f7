import type { DesiredState } from '../model/desired.js';
import { type Diagnostic, error } from '../model/diagnostic.js';
import { buildReport, type Report } from '../model/report.js';
import { otherOrg } from '../plan/findings.js';
import { Declarations } from '../reconcile/fleet/declarations.js';
import { withFleet } from '../reconcile/fleet/fleet.js';
import { requireOwnOrganisation } from '../reconcile/fleet/neighbours.js';
import type { SourceOptions } from '../reconcile/fleet/options.js';

/** Checks the files as each workspace would see them. It connects to nothing and reads no secret. */
export async function validate(options: SourceOptions): Promise<Report> {
  const { result, diagnostics, ignored } = await withFleet(
    options,
    async (fleet) => {
      const declarations = new Declarations(fleet, options);
      await fleet.each(async (workspace) => {
        await workspace.attempt(() => workspace.settings('offline'));
        const desired = await declarations.desiredState(workspace, 'offline');
        workspace.report(findOtherOrgs(desired, workspace.spec.declared?.values.orgId));
        await requireOwnOrganisation(workspace, fleet, 'offline');
        workspace.enforceStrict();
      });
      return declarations.count();
    },
    { readsSources: true },
  );
  return { ...buildReport('validate', [], diagnostics), validated: result, ignored };
}

/** A plan learns the organisation from Grafana. Here only grafsync.yaml can tell. */
function findOtherOrgs({ sources, deletions }: DesiredState, orgId: number | undefined): Diagnostic[] {
  return [...sources, ...deletions].flatMap((item) => {
    const problem = orgId === undefined ? undefined : otherOrg(item.orgId, orgId);
    return problem ? error('other-org', `This ${problem}`, item.locate(['orgId'])) : [];
  });
}

import { buildReport, type Report } from '../model/report.js';
import { Declarations } from '../reconcile/fleet/declarations.js';
import { withFleet } from '../reconcile/fleet/fleet.js';
import { requireOwnOrganisation } from '../reconcile/fleet/neighbours.js';
import type { SourceOptions } from '../reconcile/fleet/options.js';

/** Checks the files as each workspace would see them. It connects to nothing and reads no secret. */
export async function validate(options: SourceOptions): Promise<Report> {
  const { result, diagnostics, ignored } = await withFleet(options, async (fleet) => {
    const declarations = new Declarations(fleet, options);
    await fleet.each(async (workspace) => {
      await workspace.attempt(() => workspace.settings('offline'));
      await declarations.desiredState(workspace, 'offline');
      await requireOwnOrganisation(workspace, fleet, 'offline');
      workspace.enforceStrict();
    });
    const files = await declarations.files();
    return { files: files.length, dataSources: files.reduce((sum, { entries }) => sum + entries.length, 0) };
  });
  return { ...buildReport('validate', [], diagnostics), validated: result, ignored };
}

import { maskedIn } from '../model/marker.js';
import type { Report } from '../model/report.js';
import { matchSources } from '../plan/match.js';
import { Declarations } from '../reconcile/fleet/declarations.js';
import type { SourceOptions } from '../reconcile/fleet/options.js';
import { reportOnFleet } from '../reconcile/fleet/results.js';
import { checkSources } from '../reconcile/observe/checks.js';
import { listSources, withUnlisted } from '../reconcile/observe/listing.js';
import { reportWorkspace } from '../reconcile/observe/workspace-report.js';

/** Runs Grafana's health check and each entry's own checks against what is live. */
export function check(options: SourceOptions): Promise<Report> {
  return reportOnFleet('check', options, async (fleet) => {
    const declarations = new Declarations(fleet, options);
    const checks = await fleet.each(async (workspace) => {
      const desired = await declarations.desiredState(workspace, 'skip-secrets', {
        only: ['name', 'uid', 'type', 'checks'],
      });
      const session = workspace.failed ? undefined : await workspace.connect();
      if (!session) return undefined;

      workspace.emit({ type: 'phase', phase: 'verify' });
      const sources = await withUnlisted(await listSources(session, workspace.pseudonyms), desired, session);
      const matches = matchSources(desired.sources, sources);
      // A backend may repeat a masked user. The list leaves that field out, and a read teaches it to the redactor.
      const withMaskedUser = matches.flatMap(({ live }) =>
        live && maskedIn(live).includes('/basicAuthUser') ? live : [],
      );
      await Promise.all(withMaskedUser.map((live) => session.routes.read(live)));
      const { results, diagnostics } = await checkSources(session, matches);
      workspace.report(diagnostics);
      workspace.enforceStrict();
      return results;
    });
    return fleet.workspaces.map((workspace, index) => ({
      ...reportWorkspace(workspace, undefined),
      checks: checks[index],
    }));
  });
}

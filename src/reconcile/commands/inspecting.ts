import type { DataSource } from '../../model/data-source.js';
import { warning } from '../../model/diagnostic.js';
import { GrafsyncError } from '../../model/errors.js';
import type { Inspection } from '../../model/inspection.js';
import { enforceStrict, withFleet } from '../fleet.js';
import { type Listing, listSources, requireOrg } from '../listing.js';
import type { RunOptions } from '../options.js';
import type { Session } from '../session.js';
import type { Workspace } from '../workspace.js';
import { scrubWorkspaces } from './reporting.js';

/** Asks each selected workspace. With `single`, the name of a command, there must be just one. */
export async function inspect<Result extends object>(
  options: RunOptions,
  single: string | undefined,
  ask: (session: Session, workspace: Workspace) => Promise<Result>,
): Promise<Inspection<Result>> {
  const { result = [], diagnostics } = await withFleet(options, async (fleet) => {
    if (single !== undefined) fleet.requireOne(single);
    const answers = await fleet.each(async (workspace) => {
      const session = await workspace.connect();
      const answer = session && { name: workspace.name, ...(await ask(session, workspace)) };
      enforceStrict(workspace);
      return answer;
    });
    return scrubWorkspaces(
      fleet,
      answers.filter((answer) => answer !== undefined),
    );
  });
  return { formatVersion: 1, workspaces: result, diagnostics };
}

/** For commands that show or write out the whole list. */
export async function listAll(session: Session, workspace: Workspace): Promise<Listing> {
  const listing = await listSources(session);
  if (listing.mayBeCut) {
    workspace.report(
      warning(
        'list-cut',
        'Grafana cuts its list at 5,000 data sources, so some may be missing. Raise datasource_limit in grafana.ini.',
      ),
    );
  }
  return listing;
}

export type SourceSelector = { uid: string } | { name: string } | { id: number };

export async function findSource({ client, orgId }: Session, selector: SourceSelector): Promise<DataSource> {
  const [label, source] =
    'uid' in selector
      ? [`the uid "${selector.uid}"`, await client.getByUid(selector.uid)]
      : 'name' in selector
        ? [`the name "${selector.name}"`, await client.getByName(selector.name)]
        : [`the id ${selector.id}`, await client.getById(selector.id)];
  if (!source)
    throw new GrafsyncError('not-found', `No data source has ${label}. "grafsync list" shows their uids and names.`);
  requireOrg(orgId, source.orgId);
  return source;
}

import type { DataSourceSummary } from '../../model/data-source.js';
import type { DesiredState } from '../../model/desired.js';
import { warning } from '../../model/diagnostic.js';
import { GrafsyncError } from '../../model/errors.js';
import { isPreflightSource } from '../../model/marker.js';
import { Pseudonyms } from '../../model/pseudonyms.js';
import { derivedUid } from '../../plan/match.js';
import type { Session } from '../fleet/session.js';
import type { Workspace } from '../fleet/workspace.js';

/** Grafana's default `datasource_limit`. It cuts the list there without a word. */
const LIST_LIMIT = 5000;

export interface Listing {
  orgId: number;
  sources: DataSourceSummary[];
  /** The temporary sources of a preflight, running or killed. */
  temporary: DataSourceSummary[];
  mayBeCut: boolean;
}

/** A caller that shows the sources gives its `pseudonyms`. */
export async function listSources(session: Session, pseudonyms?: Pseudonyms): Promise<Listing> {
  const rows = await session.client.list();
  // With no row to tell, asking also proves that an empty list came from Grafana.
  const orgId = rows[0]?.orgId ?? (await session.client.catalog.orgId());
  requireOrg(session.orgId, orgId);
  for (const row of rows) pseudonyms?.addLive(row);
  const temporary = new Set(rows.filter(isPreflightSource));
  return {
    orgId,
    sources: rows.filter((row) => !temporary.has(row)),
    temporary: [...temporary],
    mayBeCut: rows.length === LIST_LIMIT,
  };
}

/** For commands that show or write out the whole list. */
export async function listAll(session: Session, workspace: Workspace): Promise<Listing> {
  const listing = await listSources(session, workspace.pseudonyms);
  warnIfCut(listing, workspace);
  return listing;
}

export function warnIfCut({ mayBeCut }: Pick<Listing, 'mayBeCut'>, workspace: Workspace): void {
  const message =
    'Grafana cuts its list at 5,000 data sources, so some may be missing. Raise datasource_limit in grafana.ini.';
  if (mayBeCut) workspace.report(warning('list-cut', message));
}

/** Given a token, Grafana 9 ignores the header that names an organisation and answers for the token's own. */
export function requireOrg(configured: number | undefined, answered: number): void {
  if (configured === undefined || configured === answered) return;
  const message = `The workspace has orgId ${configured}, but its token is for organisation ${answered}. Use a token of organisation ${configured}.`;
  throw new GrafsyncError('wrong-org', message);
}

/** Where the list may be cut, absence from it proves nothing: each declared name and uid is asked for singly. */
export async function withUnlisted(
  listing: Listing,
  desired: DesiredState,
  { client }: Session,
): Promise<DataSourceSummary[]> {
  if (!listing.mayBeCut) return listing.sources;
  const listedUids = new Set(listing.sources.map(({ uid }) => uid));
  const listedNames = new Set(listing.sources.map(({ name }) => name));
  const wanted = [
    ...desired.sources.map(({ uid, settings: { name } }) => ({
      name,
      uid: uid ?? (listedNames.has(name) ? undefined : derivedUid(name)),
    })),
    ...desired.deletions,
  ];
  const found = await Promise.all(
    wanted.map(async ({ uid, name }) => {
      const byUid = uid === undefined || listedUids.has(uid) ? undefined : await client.getByUid(uid);
      const byName =
        name === undefined || listedNames.has(name) || byUid?.name === name ? undefined : await client.getByName(name);
      return [byUid ?? [], byName ?? []].flat();
    }),
  );
  return [...new Map([...listing.sources, ...found.flat()].map((source) => [source.uid, source])).values()];
}

import type { DataSource } from '../../model/data-source.js';
import { GrafsyncError } from '../../model/errors.js';
import type { Session } from '../fleet/session.js';
import type { Workspace } from '../fleet/workspace.js';
import { requireOrg } from './listing.js';

export type SourceSelector = { uid: string } | { name: string } | { id: number };

async function byUidOrName(client: Session['client'], text: string): Promise<DataSource | undefined> {
  return (await client.getByUid(text)) ?? (await client.getByName(text));
}

/** A uid that nothing has is tried as a name, which is what people know a source by. */
export async function findSource(
  { client, orgId }: Session,
  { pseudonyms }: Workspace,
  selector: SourceSelector,
): Promise<DataSource> {
  const [label, source] =
    'uid' in selector
      ? [`the uid or name "${selector.uid}"`, await byUidOrName(client, selector.uid)]
      : 'name' in selector
        ? [`the name "${selector.name}"`, await client.getByName(selector.name)]
        : [`the id ${selector.id}`, await client.getById(selector.id)];
  if (!source)
    throw new GrafsyncError('not-found', `No data source has ${label}. "grafsync list" shows their uids and names.`);
  pseudonyms.addLive(source);
  requireOrg(orgId, source.orgId);
  return source;
}

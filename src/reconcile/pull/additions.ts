// Entries for the sources that git lacks, and where they go.
import { readdirSync, statSync } from 'node:fs';
import { join, parse, resolve } from 'node:path';
import { Variables } from '../../load/convert/variables.js';
import { decode } from '../../load/decode.js';
import type { Edit } from '../../load/edit/editor.js';
import { uniqueStem } from '../../load/file-names.js';
import { entryShape, inOrderOf } from '../../load/write.js';
import type { DataSourceSummary } from '../../model/data-source.js';
import { KEY_ORDER } from '../../model/declared.js';
import { error } from '../../model/diagnostic.js';
import { type Exported, exportSources } from './exports.js';
import type { Reading } from './reading.js';

export interface Addition extends Exported {
  /** Of the file. */
  path: string;
  /** None, for a new file. */
  edits: Edit[];
}

export async function proposeAdditions(unmanaged: readonly DataSourceSummary[], reading: Reading): Promise<Addition[]> {
  if (unmanaged.length === 0) return [];
  const { session, workspace, rules, snapshot, own } = reading;
  const unread = own.diagnostics.find(({ code }) => code === 'unread-declarations');
  const home = findHome(reading);
  if (unread || !home) {
    const why = unread
      ? 'a file may declare some that could not be read. Mend that first'
      : 'the sources have no folder, and no file with "apiVersion: 1" and a datasources list. Add one';
    workspace.report(
      error('not-pulled', `No unmanaged data source is exported, because ${why}.`, { file: unread?.file }),
    );
    return [];
  }
  const variables = new Variables();
  for (const bytes of snapshot.all()) variables.reserveNamesIn(decode(bytes).text);
  const exported = await exportSources(unmanaged, {
    session,
    workspace,
    owner: rules.owner,
    variables,
    severity: 'error',
  });

  const stems = new Set(home.end ? [] : readdirSync(home.path).map((name) => parse(name).name.toLowerCase()));
  const additions = exported.map((one): Addition => {
    const entry = inOrderOf(KEY_ORDER, { ...one.entry, ...(home.isShared && { workspaces: [workspace.name] }) });
    const { name, uid, type } = one.source;
    const edits: Edit[] = home.end ? [{ op: 'insert', ...home.end, value: entry, shape: entryShape(type) }] : [];
    const path = home.end
      ? home.path
      : join(home.path, `${uniqueStem(workspace.pseudonyms.show({ name, uid }), stems)}.yaml`);
    return { ...one, entry, path, edits };
  });
  // Each goes in at the same index, and so before those that went in earlier.
  return home.end ? additions.reverse() : additions;
}

/** A folder of the workspace's own, else a common one, else the end of its last file. */
function findHome({ declarations: { configured }, workspace, others, snapshot, own }: Reading) {
  const isFolder = (path: string) => statSync(path, { throwIfNoEntry: false })?.isDirectory();
  const absolute = (paths: readonly string[] = []) => paths.map((path) => resolve(configured.base, path));
  const folder = absolute([...(configured.extras.get(workspace.name) ?? []), ...configured.common]).find(isFolder);
  if (folder) {
    // A glob may lead anywhere, and a folder holds those below it.
    const mayRead = (path: string) =>
      !statSync(path, { throwIfNoEntry: false }) || join(folder, '/').startsWith(join(path, '/'));
    const isShared = [...others.keys()].some(({ name }) => absolute(configured.of(name).paths).some(mayRead));
    return { path: folder, isShared, end: undefined };
  }
  const path = own.files.findLast((file) => snapshot.outline(file.path).end)?.path;
  if (path === undefined) return undefined;
  const isShared = [...others.values()].some(({ files }) => files.some((file) => file.path === path));
  return { path, isShared, end: snapshot.outline(path).end };
}

// Entries for the sources that git lacks, and where they go.
import { join } from 'node:path';
import type { Edit } from '../../load/edit/editor.js';
import { uniqueStem } from '../../load/file-names.js';
import { entryShape, inOrderOf } from '../../load/write.js';
import type { DataSourceSummary } from '../../model/data-source.js';
import { KEY_ORDER } from '../../model/declared.js';
import { error } from '../../model/diagnostic.js';
import { type Exported, exportSources } from './exports.js';
import { findFolder, variablesBeside } from './home.js';
import type { Reading } from './reading.js';

export interface Addition extends Exported {
  /** Of the file. */
  path: string;
  /** None, for a new file. */
  edits: Edit[];
}

export async function proposeAdditions(unmanaged: readonly DataSourceSummary[], reading: Reading): Promise<Addition[]> {
  if (unmanaged.length === 0) return [];
  const { session, workspace, rules, snapshot, declarations, own, others } = reading;
  const unread = own.diagnostics.find(({ code }) => code === 'unread-declarations');
  const home = findFolder(workspace, declarations.configured, others) ?? findLastFile(reading);
  if (unread || !home) {
    const why = unread
      ? 'a file may declare some that could not be read. Mend that first'
      : 'the sources have no folder, and no file with "apiVersion: 1" and a datasources list. Add one';
    workspace.report(
      error('not-pulled', `No unmanaged data source is exported, because ${why}.`, { file: unread?.file }),
    );
    return [];
  }
  const exported = await exportSources(unmanaged, {
    session,
    workspace,
    owner: rules.owner,
    variables: variablesBeside(snapshot),
    severity: 'error',
  });

  const additions = exported.map((one): Addition => {
    const entry = inOrderOf(KEY_ORDER, { ...one.entry, ...(home.isShared && { workspaces: [workspace.name] }) });
    const { name, uid, type } = one.source;
    if ('end' in home) {
      const edit: Edit = { op: 'insert', ...home.end, value: entry, shape: entryShape(type) };
      return { ...one, entry, path: home.path, edits: [edit] };
    }
    const stem = uniqueStem(workspace.pseudonyms.show({ name, uid }), home.stems);
    return { ...one, entry, path: join(home.path, `${stem}.yaml`), edits: [] };
  });
  // Each goes in at the same index, and so before those that went in earlier.
  return 'end' in home ? additions.reverse() : additions;
}

/** The last of the workspace's files that has a list to add to. */
function findLastFile({ others, snapshot, own }: Reading) {
  for (const { path } of own.files.toReversed()) {
    const { end } = snapshot.outline(path);
    if (!end) continue;
    return { path, end, isShared: [...others.values()].some(({ files }) => files.some((file) => file.path === path)) };
  }
  return undefined;
}

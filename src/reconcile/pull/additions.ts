// Entries for the sources that git lacks, and where they go.
import { join } from 'node:path';
import type { Edit } from '../../load/edit/editor.js';
import { uniqueStem } from '../../load/file-names.js';
import { displayPath } from '../../load/read-file.js';
import { entryShape, inOrderOf } from '../../load/write.js';
import type { DataSourceSummary } from '../../model/data-source.js';
import { KEY_ORDER } from '../../model/declared.js';
import { describePosition, type Diagnostic, error, type Severity, warning } from '../../model/diagnostic.js';
import { aboutSource } from '../../plan/findings.js';
import { configAbove } from '../fleet/config-above.js';
import { type Exported, exportSources } from './exports.js';
import { findFolder, variablesBeside } from './home.js';
import type { Reading } from './reading.js';

export interface Addition extends Exported {
  /** Of the file. */
  path: string;
  /** None, for a new file. */
  edits: Edit[];
}

/** `severity` is that of a finding that a part of a source is left out. */
export async function proposeAdditions(
  unmanaged: readonly DataSourceSummary[],
  reading: Reading,
  severity: Severity,
): Promise<Addition[]> {
  if (unmanaged.length === 0) return [];
  const { session, workspace, fleet, rules, snapshot, declarations, own, others, leftCode } = reading;
  const unread = own.diagnostics.find(({ code }) => code === 'unread-declarations');
  const home = findFolder(workspace, declarations.configured, others) ?? findLastFile(reading);
  if (unread || !home) {
    const why = unread
      ? 'a file may declare some that could not be read. Mend that first'
      : 'the sources name no folder, and no file with a list to add to. Write "apiVersion: 1" and "datasources: []" in one';
    workspace.report(error(leftCode, `No unmanaged data source is exported, because ${why}.`, { file: unread?.file }));
    return [];
  }
  const above = fleet.config ? undefined : configAbove(fleet.cwd);
  if (above !== undefined) {
    const message = `${above} is not used, so the new entries name no workspace, and reach each of its own that reads this folder. To add them for one, pass --config ${above}.`;
    workspace.report(warning('config-not-used', message));
  }
  // Among several workspaces, names that differ only by a number would be easy to mix up.
  const ending = workspace.spec.isOnly ? [] : [workspace.name];
  const variables = variablesBeside(snapshot, ending);
  const exported = await exportSources(unmanaged, { session, workspace, owner: rules.owner, variables, severity });

  const additions = exported.map((one): Addition => {
    const entry = inOrderOf(KEY_ORDER, { ...one.entry, ...(home.isShared && { workspaces: [workspace.name] }) });
    const { name, uid, type } = one.source;
    if ('end' in home) {
      const edit: Edit = { op: 'insert', ...home.end, value: entry, shape: entryShape(type) };
      return { ...one, entry, path: home.path, edits: [edit] };
    }
    const stem = uniqueStem(workspace.pseudonyms.show({ name, uid }), home.stems, home.isShared ? workspace.name : '');
    return { ...one, entry, path: join(home.path, `${stem}.yaml`), edits: [] };
  });
  // Each goes in at the same index, and so before those that went in earlier.
  return 'end' in home ? additions.reverse() : additions;
}

/** Why an addition failed the check of the files that would have held it. */
export function describeRefused({ source, entry, path }: Addition, reading: Reading): Diagnostic {
  const { sources, workspace, fleet, leftCode } = reading;
  const refuse = (why: string) => aboutSource(source, 'error', leftCode, `is not exported: ${why}`);
  const namesake = sources.find(({ desired }) => desired.settings.name === source.name);
  if (namesake) {
    const where = workspace.spec.isOnly ? 'there' : `there, under overrides for ${workspace.name}`;
    return refuse(
      `${describePosition(namesake.desired.locate())} declares that name with another uid. If it means this one, write "uid: ${source.uid}" ${where}.`,
    );
  }
  const rival = entry.isDefault ? sources.find(({ desired }) => desired.isDefault) : undefined;
  return refuse(
    rival
      ? `it is the default, and ${describePosition(rival.desired.locate(['isDefault']))} declares another. Change one of the two first.`
      : `no edit of ${displayPath(fleet.cwd, path)} was found that says just what it holds and leaves the rest as it is. Write the entry yourself.`,
  );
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

import { join, resolve } from 'node:path';
import { Variables } from '../load/convert/variables.js';
import { editorLines } from '../load/editor-line.js';
import { uniqueStem } from '../load/file-names.js';
import { writeNewFiles } from '../load/new-files.js';
import { displayPath } from '../load/read-file.js';
import { formatSourceFile } from '../load/write.js';
import type { DataSourceSummary } from '../model/data-source.js';
import { listed, notice } from '../model/diagnostic.js';
import type { Inspection } from '../model/inspection.js';
import type { OptionKinds } from '../reconcile/fleet/known-options.js';
import type { ExportOptions } from '../reconcile/fleet/options.js';
import { askEach } from '../reconcile/fleet/results.js';
import type { Session } from '../reconcile/fleet/session.js';
import { ConfiguredSources } from '../reconcile/fleet/source-paths.js';
import type { Workspace } from '../reconcile/fleet/workspace.js';
import { findSource } from '../reconcile/observe/find-source.js';
import { listAll } from '../reconcile/observe/listing.js';
import { ownerOf } from '../reconcile/observe/rules.js';
import { addToSources } from '../reconcile/pull/add-to-sources.js';
import { exportSources, noteReferences } from '../reconcile/pull/exports.js';
import { mayList } from '../reconcile/pull/home.js';
import type { Run } from '../reconcile/pull/reading.js';

export interface ExportedFile {
  uid: string;
  name: string;
  file: string;
  /** What stands in for its secrets. */
  references: string[];
}

const OWN_OPTIONS: OptionKinds = { dir: 'text', uids: 'one or more texts', force: 'true or false' };

/** Writes one file per live data source, other owners' aside. */
export function exportWorkspace(options: ExportOptions): Promise<Inspection<{ files: ExportedFile[] }>> {
  const { dir, uids, env, owner, signal } = options;
  const traits = { single: 'export', ownOptions: OWN_OPTIONS, readsSources: dir === undefined };
  return askEach(options, traits, async (session, workspace, fleet) => {
    const run: Run = { session, workspace, fleet, options: { env, owner, signal }, leftCode: 'not-exported' };
    const named = uids && (await findEach(session, workspace, [uids].flat()));
    const files = dir === undefined ? await amongSources(run, named) : await intoFolder(run, named, dir, options.force);
    workspace.report(noteReferences(files));
    return { files };
  });
}

async function amongSources(run: Run, named: readonly DataSourceSummary[] | undefined): Promise<ExportedFile[]> {
  const added = await addToSources(run, named);
  return added.map(({ source: { uid, name }, path, references }) => {
    return { uid, name, file: displayPath(run.fleet.cwd, path), references };
  });
}

/** A folder that the user names gets plain files, whoever reads it: they may be meant for all, or for another tool. */
async function intoFolder(
  { session, workspace, fleet, options }: Run,
  named: readonly DataSourceSummary[] | undefined,
  dir: string,
  force = false,
): Promise<ExportedFile[]> {
  const { config, cwd } = fleet;
  const exported = await exportSources(named ?? (await listAll(session, workspace)).sources, {
    session,
    workspace,
    owner: ownerOf(options, config),
    variables: new Variables(),
    severity: 'warning',
  });
  const configured = new ConfiguredSources(cwd, config);
  const comments = editorLines(configured.base, resolve(cwd, dir));
  const [stems, contents] = [new Set<string>(), new Map<string, string>()];
  const files = exported.map(({ source: { uid, name }, entry, references }): ExportedFile => {
    const file = join(dir, `${uniqueStem(workspace.pseudonyms.show({ name, uid }), stems)}.yaml`);
    contents.set(file, formatSourceFile({ datasources: [entry] }, comments));
    return { uid, name, file, references };
  });
  await writeNewFiles(cwd, contents, force);

  const readers = fleet.configured
    .filter((other) => other !== workspace && mayList(other.name, resolve(cwd, dir), configured))
    .map(({ name }) => name);
  const message = `These entries name no workspace, so ${listed(readers, 3)} may get them too. Without --dir, export adds them for this workspace alone.`;
  if (files.length > 0 && readers.length > 0) workspace.report(notice('shared-folder', message));
  return files;
}

async function findEach(session: Session, workspace: Workspace, uids: readonly string[]): Promise<DataSourceSummary[]> {
  const found = await Promise.all(uids.map((uid) => findSource(session, workspace, { uid })));
  return [...new Map(found.map((source) => [source.uid, source])).values()];
}

import { dirname, join, relative, resolve } from 'node:path';
import { Variables } from '../load/convert/variables.js';
import { Snapshot } from '../load/edit/snapshot.js';
import { editorLines } from '../load/editor-line.js';
import { uniqueStem } from '../load/file-names.js';
import { writeNewFiles } from '../load/new-files.js';
import { formatSourceFile } from '../load/write.js';
import type { DataSourceSummary } from '../model/data-source.js';
import type { DesiredState } from '../model/desired.js';
import type { Diagnostic } from '../model/diagnostic.js';
import { badOption, GrafsyncError } from '../model/errors.js';
import type { Inspection } from '../model/inspection.js';
import { aboutSource } from '../plan/findings.js';
import { matchSources } from '../plan/match.js';
import { Declarations } from '../reconcile/fleet/declarations.js';
import type { Fleet } from '../reconcile/fleet/fleet.js';
import type { OptionKinds } from '../reconcile/fleet/known-options.js';
import type { ExportOptions } from '../reconcile/fleet/options.js';
import { askEach } from '../reconcile/fleet/results.js';
import type { Session } from '../reconcile/fleet/session.js';
import type { Workspace } from '../reconcile/fleet/workspace.js';
import { findSource } from '../reconcile/observe/find-source.js';
import { listAll } from '../reconcile/observe/listing.js';
import { ownerOf } from '../reconcile/observe/rules.js';
import { exportSources, noteReferences } from '../reconcile/pull/exports.js';
import { findFolder, type Folder, readOthers, variablesBeside } from '../reconcile/pull/home.js';

export interface ExportedFile {
  uid: string;
  name: string;
  file: string;
  /** What stands in for its secrets. */
  references: string[];
}

interface Destination extends Folder {
  variables: Variables;
  /** What is not to be written again. */
  declared: DesiredState['sources'];
}

const OWN_OPTIONS: OptionKinds = { dir: 'text', uids: 'one or more texts', force: 'true or false' };

/** Writes one file per live data source, other owners' aside. */
export function exportWorkspace(options: ExportOptions): Promise<Inspection<{ files: ExportedFile[] }>> {
  return askEach(
    options,
    { single: 'export', ownOptions: OWN_OPTIONS, readsSources: options.dir === undefined },
    async (session, workspace, fleet) => {
      const { config, cwd } = fleet;
      const {
        path: dir,
        isShared,
        stems,
        variables,
        declared,
      } = options.dir === undefined ? await amongSources(workspace, fleet, options) : standingAlone(options.dir);
      const found = options.uids
        ? await findEach(session, workspace, [options.uids].flat())
        : (await listAll(session, workspace)).sources;
      const exported = await exportSources(undeclared(found, declared, workspace), {
        session,
        workspace,
        owner: ownerOf(options, config),
        variables,
        severity: 'warning',
      });
      const comments = editorLines(config ? dirname(config.path) : cwd, resolve(cwd, dir));
      const contents = new Map<string, string>();
      const files = exported.map(({ source: { uid, name }, entry, references }): ExportedFile => {
        const file = join(dir, `${uniqueStem(workspace.pseudonyms.show({ name, uid }), stems)}.yaml`);
        const datasources = [isShared ? { ...entry, workspaces: [workspace.name] } : entry];
        contents.set(file, formatSourceFile({ datasources }, comments));
        return { uid, name, file, references };
      });
      await writeNewFiles(cwd, contents, options.force ?? false);
      workspace.report(noteReferences(files));
      return { files };
    },
  );
}

/** A folder that the user names gets plain files, whoever reads it: they may be meant for all, or for another tool. */
function standingAlone(path: string): Destination {
  return { path, isShared: false, stems: new Set(), variables: new Variables(), declared: [] };
}

async function amongSources(workspace: Workspace, fleet: Fleet, { env }: ExportOptions): Promise<Destination> {
  const snapshot = new Snapshot();
  const declarations = new Declarations(fleet, { env }, snapshot.view());
  const { desired, diagnostics } = await declarations.configuredIdentities(workspace);
  if (diagnostics.some(mayHideEntry)) {
    workspace.report(diagnostics.filter(mayHideEntry));
    const message = 'Nothing is exported, because it is not known what git declares. Mend the files, or give --dir.';
    throw new GrafsyncError('not-exported', message);
  }
  const folder = findFolder(workspace, declarations.configured, await readOthers(workspace, fleet, declarations));
  if (!folder) throw badOption('The first of the sources is no folder. Give --dir.');
  const path = relative(fleet.cwd, folder.path);
  return { ...folder, path, variables: variablesBeside(snapshot), declared: desired.sources };
}

/** A path with nothing in it yet hides none. */
function mayHideEntry({ severity, code }: Diagnostic): boolean {
  return severity === 'error' ? code !== 'path-not-found' && code !== 'glob-no-match' : code === 'unread-declarations';
}

function undeclared(
  sources: readonly DataSourceSummary[],
  entries: Destination['declared'],
  workspace: Workspace,
): DataSourceSummary[] {
  const declared = new Set(matchSources(entries, sources).map(({ uid }) => uid));
  const skipped = sources.filter(({ uid }) => declared.has(uid));
  const message = 'is skipped: git declares it already. "grafsync pull" takes its edits.';
  workspace.report(skipped.map((source) => aboutSource(source, 'notice', 'not-exported', message)));
  return sources.filter(({ uid }) => !declared.has(uid));
}

async function findEach(session: Session, workspace: Workspace, uids: readonly string[]): Promise<DataSourceSummary[]> {
  const found = await Promise.all(uids.map((uid) => findSource(session, workspace, { uid })));
  return [...new Map(found.map((source) => [source.uid, source])).values()];
}

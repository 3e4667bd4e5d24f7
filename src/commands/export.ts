import { join, relative, resolve } from 'node:path';
import { Variables } from '../load/convert/variables.js';
import { editorLines } from '../load/editor-line.js';
import { uniqueStem } from '../load/file-names.js';
import { writeNewFiles } from '../load/new-files.js';
import { formatSourceFile } from '../load/write.js';
import type { DataSourceSummary } from '../model/data-source.js';
import type { Inspection } from '../model/inspection.js';
import { aboutSource } from '../plan/findings.js';
import { matchSources } from '../plan/match.js';
import { Declarations } from '../reconcile/fleet/declarations.js';
import type { OptionKinds } from '../reconcile/fleet/known-options.js';
import type { ExportOptions } from '../reconcile/fleet/options.js';
import { askEach } from '../reconcile/fleet/results.js';
import type { Session } from '../reconcile/fleet/session.js';
import { ConfiguredSources } from '../reconcile/fleet/source-paths.js';
import type { Workspace } from '../reconcile/fleet/workspace.js';
import { findSource } from '../reconcile/observe/find-source.js';
import { listAll } from '../reconcile/observe/listing.js';
import { ownerOf } from '../reconcile/observe/rules.js';
import { exportSources, noteReferences } from '../reconcile/pull/exports.js';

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
  return askEach(
    options,
    { single: 'export', ownOptions: OWN_OPTIONS, readsSources: options.dir === undefined },
    async (session, workspace, fleet) => {
      const { config, cwd } = fleet;
      const owner = ownerOf(options, config);
      const configured = new ConfiguredSources(cwd, config);
      const dir = options.dir ?? relative(cwd, configured.firstFolder(workspace.name));
      // Among the configured sources, a new file must neither repeat an entry nor reach other workspaces.
      const joinsSources = options.dir === undefined;
      const isShared = joinsSources && !workspace.spec.isOnly && !configured.extras.get(workspace.name)?.length;
      const found = options.uids
        ? await findEach(session, workspace, [options.uids].flat())
        : (await listAll(session, workspace)).sources;
      const sources = joinsSources ? await undeclared(found, workspace, new Declarations(fleet, options)) : found;
      const exported = await exportSources(sources, {
        session,
        workspace,
        owner,
        variables: new Variables(),
        severity: 'warning',
      });
      const stems = new Set<string>();
      const contents = new Map<string, string>();
      const files = exported.map(({ source: { uid, name }, entry, references }): ExportedFile => {
        const file = join(dir, `${uniqueStem(workspace.pseudonyms.show({ name, uid }), stems)}.yaml`);
        const datasources = [isShared ? { ...entry, workspaces: [workspace.name] } : entry];
        contents.set(file, formatSourceFile({ datasources }, editorLines(configured.base, resolve(cwd, dir))));
        return { uid, name, file, references };
      });
      await writeNewFiles(cwd, contents, options.force ?? false);
      workspace.report(noteReferences(files));
      return { files };
    },
  );
}

async function undeclared(
  sources: readonly DataSourceSummary[],
  workspace: Workspace,
  declarations: Declarations,
): Promise<DataSourceSummary[]> {
  const { desired } = await declarations.configuredIdentities(workspace);
  const declared = new Set(matchSources(desired.sources, sources).map(({ uid }) => uid));
  const skipped = sources.filter(({ uid }) => declared.has(uid));
  const message = 'is skipped: git declares it already. "grafsync pull" takes its edits.';
  workspace.report(skipped.map((source) => aboutSource(source, 'notice', 'not-exported', message)));
  return sources.filter(({ uid }) => !declared.has(uid));
}

async function findEach(session: Session, workspace: Workspace, uids: readonly string[]): Promise<DataSourceSummary[]> {
  const found = await Promise.all(uids.map((uid) => findSource(session, workspace, { uid })));
  return [...new Map(found.map((source) => [source.uid, source])).values()];
}

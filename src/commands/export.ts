import { join, relative, resolve } from 'node:path';
import { hasCode } from '../grafana/failures.js';
import { Variables } from '../load/convert/variables.js';
import { editorLines } from '../load/editor-line.js';
import { writeNewFiles } from '../load/new-files.js';
import { formatSourceFile } from '../load/write.js';
import type { DataSource, DataSourceSummary } from '../model/data-source.js';
import { notice, warning } from '../model/diagnostic.js';
import { toDiagnostic } from '../model/errors.js';
import type { Inspection } from '../model/inspection.js';
import { compareText } from '../model/json.js';
import { describeOwner, ownershipOf } from '../model/marker.js';
import { describeAttachments } from '../plan/attachments/table.js';
import { aboutSource } from '../plan/findings.js';
import type { OptionKinds } from '../reconcile/fleet/known-options.js';
import type { ExportOptions } from '../reconcile/fleet/options.js';
import { askEach } from '../reconcile/fleet/results.js';
import type { Session } from '../reconcile/fleet/session.js';
import { ConfiguredSources } from '../reconcile/fleet/source-paths.js';
import type { Workspace } from '../reconcile/fleet/workspace.js';
import { readAttachments } from '../reconcile/observe/attachments.js';
import { toEntry } from '../reconcile/observe/exported-entry.js';
import { findSource } from '../reconcile/observe/find-source.js';
import { listAll } from '../reconcile/observe/listing.js';
import { ownerOf } from '../reconcile/observe/rules.js';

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
    { single: 'export', ownOptions: OWN_OPTIONS },
    async (session, workspace, { config, cwd }) => {
      const { base, firstFolder } = new ConfiguredSources(cwd, config);
      const dir = options.dir ?? relative(cwd, firstFolder());
      const candidates = options.uids
        ? await findEach(session, workspace, [options.uids].flat())
        : (await listAll(session, workspace)).sources;
      const sources = await readExportable(session, workspace, candidates, ownerOf(options, config));
      const attachments = await readAttachments(session.client, () => sources.map(({ uid }) => uid), {
        onFailure(key, cause) {
          if (!hasCode(cause, 'forbidden')) throw cause;
          workspace.report(warning('not-exported', `The ${key} stay unmanaged. ${toDiagnostic(cause).message}`));
        },
      });
      const defaults = sources.filter(({ isDefault }) => isDefault);
      if (defaults.length > 1) {
        workspace.report(
          warning(
            'duplicate-default',
            `Grafana has ${defaults.length} defaults. Only "${defaults[0]?.name}" is exported as one.`,
          ),
        );
      }

      const variables = new Variables();
      const stems = new Set<string>();
      const contents = new Map<string, string>();
      const files = sources.map((source): ExportedFile => {
        const shown = workspace.pseudonyms.show({ name: source.name, uid: source.uid });
        const { entry, references, skipped } = toEntry(
          { ...source, isDefault: source === defaults[0] },
          describeAttachments(attachments, source.uid),
          variables,
          shown.name,
        );
        for (const key of skipped) {
          workspace.report(
            aboutSource(
              source,
              'warning',
              'not-exported',
              `holds a secret in its ${key}, which therefore stay unmanaged.`,
            ),
          );
        }
        const file = join(dir, `${uniqueStem(shown, stems)}.yaml`);
        contents.set(file, formatSourceFile({ datasources: [entry] }, editorLines(base, resolve(cwd, dir))));
        return { uid: source.uid, name: source.name, file, references };
      });
      await writeNewFiles(cwd, contents, options.force ?? false);
      if (files.some(({ references }) => references.length > 0)) {
        const message =
          'Grafana never returns a secret, so references stand in for them. Set each one, or point it at a store, before the first apply; until then use --skip-secrets.';
        workspace.report(notice('secret-replaced', message));
      }
      return { files };
    },
  );
}

async function findEach(session: Session, workspace: Workspace, uids: readonly string[]): Promise<DataSourceSummary[]> {
  const found = await Promise.all(uids.map((uid) => findSource(session, workspace, { uid })));
  return [...new Map(found.map((source) => [source.uid, source])).values()];
}

async function readExportable(
  session: Session,
  workspace: Workspace,
  candidates: readonly DataSourceSummary[],
  owner: string | undefined,
): Promise<DataSource[]> {
  const wanted = candidates.filter((source) => {
    if (ownershipOf(source, owner) === 'foreign') {
      workspace.report(
        aboutSource(
          source,
          'notice',
          'not-exported',
          `is skipped: it belongs to ${describeOwner(source)}. If that is you, pass --owner.`,
        ),
      );
    } else if (source.name === '' || source.type === '' || source.uid === '') {
      workspace.report(
        aboutSource(
          source,
          'warning',
          'not-exported',
          'is skipped: it lacks a name, type or uid. Give it one in Grafana.',
        ),
      );
    } else {
      return true;
    }
    return false;
  });
  const records = await Promise.all(wanted.map((source) => session.routes.read(source)));
  return records.filter((record) => record !== undefined).sort((a, b) => compareText(a.uid, b.uid));
}

/** Names that Windows reserves, and that of our own settings file, which the loader passes over. */
const RESERVED_STEM = /^(con|prn|aux|nul|com\d|lpt\d|grafsync)$/;
const MAX_STEM_LENGTH = 60;

/** Lower-case letters, digits and hyphens only, so that no two differ by case alone and none is a path. */
function uniqueStem({ name, uid }: { name: string; uid: string }, taken: Set<string>): string {
  const slug = (text: string) =>
    text
      .normalize('NFKD')
      .replace(/\p{M}/gu, '')
      .toLowerCase()
      .replace(/[^a-z\d]+/g, '-')
      .slice(0, MAX_STEM_LENGTH)
      .replace(/^-|-$/g, '');
  const base = slug(name) || slug(uid) || 'datasource';
  let stem = base;
  for (let number = 2; taken.has(stem) || RESERVED_STEM.test(stem); number++) stem = `${base}-${number}`;
  taken.add(stem);
  return stem;
}

import { hasCode } from '../../grafana/failures.js';
import type { Variables } from '../../load/convert/variables.js';
import type { DataSource, DataSourceSummary } from '../../model/data-source.js';
import { type Diagnostic, notice, type Severity, warning } from '../../model/diagnostic.js';
import { toDiagnostic } from '../../model/errors.js';
import { compareText, type JsonObject } from '../../model/json.js';
import { describeOwner, ownershipOf } from '../../model/marker.js';
import { describeAttachments } from '../../plan/attachments/table.js';
import { aboutSource } from '../../plan/findings.js';
import type { Session } from '../fleet/session.js';
import type { Workspace } from '../fleet/workspace.js';
import { readAttachments } from '../observe/attachments.js';
import { toEntry } from './exported-entry.js';

export interface Exported {
  source: DataSource;
  entry: JsonObject;
  /** What stands in for its secrets. */
  references: string[];
}

interface Exporting {
  session: Session;
  workspace: Workspace;
  owner: string | undefined;
  variables: Variables;
  /** Of the finding that something of ours is left out. */
  severity: Severity;
}

/** Reads live sources and makes an entry of each, other owners' aside. */
export async function exportSources(listed: readonly DataSourceSummary[], exporting: Exporting): Promise<Exported[]> {
  const { session, workspace, variables, severity } = exporting;
  const records = await Promise.all(
    listed.filter((source) => isExportable(source, exporting)).map((source) => session.routes.read(source)),
  );
  const sources = records.filter((record) => record !== undefined).sort((a, b) => compareText(a.uid, b.uid));
  const attachments = await readAttachments(session.client, () => sources.map(({ uid }) => uid), {
    onFailure(key, cause) {
      if (!hasCode(cause, 'forbidden')) throw cause;
      workspace.report({
        severity,
        code: 'not-exported',
        message: `The ${key} stay unmanaged. ${toDiagnostic(cause).message}`,
      });
    },
  });
  const defaults = sources.filter(({ isDefault }) => isDefault);
  if (defaults.length > 1) {
    const message = `Grafana has ${defaults.length} defaults. Only "${defaults[0]?.name}" is exported as one.`;
    workspace.report(warning('duplicate-default', message));
  }
  return sources.map((source) => {
    const { entry, references, skipped } = toEntry(
      { ...source, isDefault: source === defaults[0] },
      describeAttachments(attachments, source.uid),
      variables,
      workspace.pseudonyms.of('name', source.name),
    );
    for (const key of skipped) {
      const message = `holds a secret in its ${key}, which therefore stay unmanaged.`;
      workspace.report(aboutSource(source, severity, 'not-exported', message));
    }
    return { source, entry, references };
  });
}

function isExportable(source: DataSourceSummary, { workspace, owner, severity }: Exporting): boolean {
  if (ownershipOf(source, owner) === 'foreign') {
    const message = `is skipped: it belongs to ${describeOwner(source)}. If that is you, pass --owner.`;
    workspace.report(aboutSource(source, 'notice', 'not-exported', message));
    return false;
  }
  if (source.name !== '' && source.type !== '' && source.uid !== '') return true;
  const message = 'is skipped: it lacks a name, type or uid. Give it one in Grafana.';
  workspace.report(aboutSource(source, severity, 'not-exported', message));
  return false;
}

export function noteReferences(exported: readonly { references: readonly string[] }[]): Diagnostic[] {
  const message =
    'Grafana never returns a secret, so references stand in for them. Set each one, or point it at a store, before the first apply; until then use --skip-secrets.';
  return exported.some(({ references }) => references.length > 0) ? [notice('secret-replaced', message)] : [];
}

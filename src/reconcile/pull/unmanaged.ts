// Which of the sources that git lacks get an entry. An entry for one that is on its way out would undo its delete.
import type { DataSourceSummary } from '../../model/data-source.js';
import { count, type Diagnostic, notice } from '../../model/diagnostic.js';
import { describeOwner, ownershipOf } from '../../model/marker.js';
import { aboutSource } from '../../plan/findings.js';
import type { Reading } from './reading.js';

export function undeclaredAmong(live: readonly DataSourceSummary[], { sources }: Reading): DataSourceSummary[] {
  const declared = new Set(sources.map(({ uid }) => uid));
  return live.filter(({ uid }) => !declared.has(uid));
}

/** `named` are the uids or globs that the user gave. If there are any, `lacking` holds only what fits them. */
export function selectUnmanaged(lacking: readonly DataSourceSummary[], named: ReadonlySet<string>, reading: Reading) {
  const { plan, rules, sources, workspace, leftCode } = reading;
  const listed = new Set(plan.deletes.map(({ live }) => live.uid));
  const [unmanaged, diagnostics]: [DataSourceSummary[], Diagnostic[]] = [[], []];
  let ignored = 0;
  for (const source of lacking) {
    const isNamed = named.has(source.uid);
    const ownership = ownershipOf(source, rules.owner);
    const leave = (message: string) =>
      diagnostics.push(aboutSource(source, isNamed ? 'error' : 'notice', leftCode, message));
    if (ownership === 'foreign') {
      leave(`belongs to ${describeOwner(source)}. If that is you, pass --owner.`);
    } else if (listed.has(source.uid)) {
      leave('is listed under deleteDatasources. To keep it, take it off that list first.');
    } else if (named.size === 0 && ownership === 'ours' && sources.length > 0) {
      // Without any entry for this workspace, its files are yet to be written or are lost, and nothing was removed.
      leave('was removed from git, so prune deletes it. To bring it back, name it, or give "pull --unmanaged" a glob.');
    } else if (isNamed || ownership === 'ours' || !workspace.acceptance.isIgnoredSource(source)) {
      unmanaged.push(source);
    } else {
      ignored++;
    }
  }
  if (ignored > 0) {
    const message = `ignoreUnmanaged leaves out ${count(ignored, 'data source')}. To export one all the same, name its uid.`;
    diagnostics.push(notice(leftCode, message));
  }
  return { unmanaged, diagnostics };
}

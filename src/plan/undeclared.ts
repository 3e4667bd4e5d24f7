import type { Code } from '../model/codes.js';
import type { DataSourceSummary } from '../model/data-source.js';
import type { DesiredDeletion, DesiredState } from '../model/desired.js';
import { type Diagnostic, error, warning } from '../model/diagnostic.js';
import { describeOwner, ownershipOf, readMarker } from '../model/marker.js';
import { aboutSource, otherOrg } from './findings.js';
import { derivedUid, type Match, parkingName } from './match.js';
import type { LiveState, PlanRules } from './types.js';

export interface Undeclared {
  source: DataSourceSummary;
  fate: 'delete' | 'orphan' | 'unmanaged' | 'protected';
  /** The `deleteDatasources` item that names it. */
  item: DesiredDeletion | undefined;
}

/** The fate of each live source that no entry may mean. One that an entry may mean is never deleted. */
export function classifyUndeclared(
  matches: readonly Match[],
  { deletions, declaredElsewhere }: DesiredState,
  { sources, orgId }: Pick<LiveState, 'sources' | 'orgId'>,
  rules: PlanRules,
): { undeclared: Undeclared[]; diagnostics: Diagnostic[] } {
  const wantedUids = new Set([
    ...matches.map(({ live }) => live?.uid),
    ...declaredElsewhere.map(({ uid, name }) => uid ?? derivedUid(name)),
  ]);
  const wantedNames = new Set(declaredElsewhere.map(({ name }) => name));
  const unmatched = sources.filter(({ uid, name }) => !wantedUids.has(uid) && !wantedNames.has(name));
  const { items, diagnostics } = matchDeletions(deletions, unmatched, orgId);

  const undeclared = unmatched.flatMap((source): Undeclared[] => {
    const item = items.get(source.uid);
    const ownership = ownershipOf(source, rules.owner);
    if (!item && ownership !== 'ours') return [{ source, item, fate: 'unmanaged' }];
    if (!item && rules.partialView && !rules.prune) return [];

    const report = (...finding: ['error' | 'warning', Code, string]) =>
      diagnostics.push({ ...aboutSource(source, ...finding), ...item?.locate() });
    if (ownership === 'foreign') {
      report(
        'error',
        'other-owner',
        `belongs to ${describeOwner(source)}, so only they can delete it. Remove it from deleteDatasources.`,
      );
    } else if (readMarker(source)?.protect) {
      report(
        'warning',
        'protected',
        'is protected, so it is kept. To delete it, first apply it once without "protect".',
      );
      return [{ source, item, fate: 'protected' }];
    } else if (!item && !rules.prune) {
      return [{ source, item, fate: 'orphan' }];
    } else if (source.readOnly) {
      report(
        'error',
        'read-only',
        'is read-only and cannot be deleted. Remove it through the provisioning files on the server.',
      );
    }
    return [{ source, item, fate: 'delete' }];
  });
  return { undeclared, diagnostics };
}

function matchDeletions(deletions: readonly DesiredDeletion[], unmatched: readonly DataSourceSummary[], orgId: number) {
  const byUid = new Map<string | undefined, DataSourceSummary>(unmatched.map((source) => [source.uid, source]));
  const byName = new Map<string | undefined, DataSourceSummary>(unmatched.map((source) => [source.name, source]));
  const items = new Map<string, DesiredDeletion>();
  const diagnostics: Diagnostic[] = [];

  for (const item of deletions) {
    const wrongOrg = otherOrg(item.orgId, orgId);
    const source = byUid.get(item.uid) ?? byName.get(item.name) ?? byName.get(item.name && parkingName(item.name));
    // A run that was killed may have left it set aside.
    const hasName = (name: string) => item.name === undefined || name === item.name || name === parkingName(item.name);
    if (wrongOrg) {
      diagnostics.push(
        error(
          'other-org',
          `The deletion of ${item.name === undefined ? `the uid ${item.uid}` : `"${item.name}"`} ${wrongOrg}`,
          item.locate(['orgId']),
        ),
      );
    } else if (source && ((item.uid ?? source.uid) !== source.uid || !hasName(source.name))) {
      const message = `"${source.name}" (uid ${source.uid}) fits only half of this item, so it is kept. Give only its name or only its uid.`;
      diagnostics.push(warning('ambiguous-deletion', message, item.locate()));
    } else if (source && !items.get(source.uid)?.allowInUse) {
      items.set(source.uid, item);
    }
  }
  return { items, diagnostics };
}

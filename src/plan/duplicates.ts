import type { DesiredSource } from '../model/desired.js';
import { describePosition, type Diagnostic, error, warning } from '../model/diagnostic.js';
import { foldFindings, type LoopFinding } from '../model/loops.js';

/** Entries that cannot both be true in one organisation. Each finding names both places. */
export function findDuplicates(entries: readonly DesiredSource[], ownOrgId?: number): Diagnostic[] {
  const orgOf = ({ orgId }: DesiredSource) => orgId ?? ownOrgId;
  const orgIds = new Set(entries.flatMap((entry) => orgOf(entry) ?? []));
  if (orgIds.size <= 1) return foldFindings(duplicatesAmong(entries));
  // Where the workspace's organisation is not known, an entry without one may be in any.
  const groups = [...orgIds].map((orgId) => entries.filter((entry) => (orgOf(entry) ?? orgId) === orgId));
  return foldFindings(groups.flatMap(duplicatesAmong));
}

function duplicatesAmong(entries: readonly DesiredSource[]): LoopFinding[] {
  const repeats = (key: string, identify: (entry: DesiredSource) => string | undefined) => {
    const firsts = new Map<string, DesiredSource>();
    return entries.flatMap((entry) => {
      const value = identify(entry);
      if (value === undefined) return [];
      const first = firsts.get(value);
      if (first) {
        const there = describePosition(first.locate([key])) + (first.each ? `, by the item ${first.each.label}` : '');
        return [{ entry, first, here: entry.locate([key]), there }];
      }
      firsts.set(value, entry);
      return [];
    });
  };

  const about = ({ each }: DesiredSource, diagnostic: Diagnostic) => ({ diagnostic, each });

  return [
    ...repeats('uid', ({ uid }) => uid).map(({ entry, here, there }) => {
      const message = `The uid "${entry.uid}" is also declared at ${there}. Give each data source its own.`;
      return about(entry, error('duplicate-uid', message, here));
    }),
    ...repeats('name', ({ settings }) => settings.name).map(({ entry, here, there }) => {
      const message = `The name "${entry.settings.name}" is also declared at ${there}. Rename one of them.`;
      return about(entry, error('duplicate-name', message, here));
    }),
    ...repeats('name', ({ settings }) => settings.name.toLowerCase())
      .filter(({ entry, first }) => entry.settings.name !== first.settings.name)
      .map(({ entry, here, there }) => {
        const message = `"${entry.settings.name}" differs only by case from the name at ${there}. Grafana on MySQL refuses that: rename one.`;
        return about(entry, warning('similar-name', message, here));
      }),
    ...repeats('isDefault', ({ isDefault }) => (isDefault ? 'default' : undefined)).map(({ entry, here, there }) => {
      const message = `Another data source is declared the default at ${there}. Keep "isDefault: true" on only one.`;
      return about(entry, error('duplicate-default', message, here));
    }),
  ];
}

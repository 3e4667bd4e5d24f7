import type { DesiredSource } from '../model/desired.js';
import { describePosition, type Diagnostic, error, warning } from '../model/diagnostic.js';

/** Entries that cannot both be true. Each finding names both places. */
export function findDuplicates(entries: readonly DesiredSource[]): Diagnostic[] {
  const repeats = (key: string, identify: (entry: DesiredSource) => string | undefined) => {
    const firsts = new Map<string, DesiredSource>();
    return entries.flatMap((entry) => {
      const value = identify(entry);
      if (value === undefined) return [];
      const first = firsts.get(value);
      if (first) return [{ entry, first, here: entry.locate([key]), there: describePosition(first.locate([key])) }];
      firsts.set(value, entry);
      return [];
    });
  };

  return [
    ...repeats('uid', ({ uid }) => uid).map(({ entry, here, there }) =>
      error(
        'duplicate-uid',
        `The uid "${entry.uid}" is also declared at ${there}. Give each data source its own.`,
        here,
      ),
    ),
    ...repeats('name', ({ settings }) => settings.name).map(({ entry, here, there }) =>
      error(
        'duplicate-name',
        `The name "${entry.settings.name}" is also declared at ${there}. Rename one of them.`,
        here,
      ),
    ),
    ...repeats('name', ({ settings }) => settings.name.toLowerCase())
      .filter(({ entry, first }) => entry.settings.name !== first.settings.name)
      .map(({ entry, here, there }) =>
        warning(
          'similar-name',
          `"${entry.settings.name}" differs only by case from the name at ${there}. Grafana on MySQL refuses that: rename one.`,
          here,
        ),
      ),
    ...repeats('isDefault', ({ isDefault }) => (isDefault ? 'default' : undefined)).map(({ here, there }) =>
      error(
        'duplicate-default',
        `Another data source is declared the default at ${there}. Keep "isDefault: true" on only one.`,
        here,
      ),
    ),
  ];
}

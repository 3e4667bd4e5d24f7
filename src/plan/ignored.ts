import type { DesiredSource } from '../model/desired.js';
import type { Path } from '../model/json.js';

/** Grafana keeps the old value of these when it is sent an empty one. */
export const UNCLEARABLE_FIELDS = ['url', 'basicAuthUser'] as const;

export function isIgnored(desired: DesiredSource, ...path: string[]): boolean {
  return desired.ignore.some((ignored) => ignored.every((key, index) => key === path[index]));
}

/** The settings that git does not speak for: those that it ignores, and those that stay as they are unless declared. */
export function leftToGrafana({ ignore, isDefault, settings }: DesiredSource): Path[] {
  return [
    ...ignore.filter(([field]) => field !== 'secureJsonData'),
    ...(isDefault === undefined ? [['isDefault']] : []),
    ...UNCLEARABLE_FIELDS.filter((field) => settings[field] === '').map((field) => [field]),
  ];
}

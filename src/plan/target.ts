import { type DataSource, type DataSourceInput, type Settings, settingsOf } from '../model/data-source.js';
import type { DesiredSource } from '../model/desired.js';
import { fromPointer, type JsonObject, valueAt, withValueAt } from '../model/json.js';
import { formatMarker, readMarker } from '../model/marker.js';
import { MARKER_KEY, SERVER_OWNED_KEYS } from '../model/plugin-types.js';
import type { Secret } from '../model/secret.js';
import type { PlannedEntry } from './types.js';

/** Grafana keeps the old value of these when it is sent an empty one. */
export const UNCLEARABLE_FIELDS = ['url', 'basicAuthUser'] as const;

export function isIgnored(desired: DesiredSource, ...path: string[]): boolean {
  return desired.ignore.some((ignored) => ignored.every((key, index) => key === path[index]));
}

/** What git says of the default flag. An ignored flag holds only for the create. */
export function declaredDefault({ desired, live }: { desired: DesiredSource; live: object | undefined }) {
  return live && isIgnored(desired, 'isDefault') ? undefined : desired.isDefault;
}

/** The settings that a source should have: git's, plus all that git leaves to Grafana or cannot clear. */
export function targetSettings(desired: DesiredSource, live: DataSource | undefined): Settings {
  const declared = { isDefault: desired.isDefault ?? live?.isDefault ?? false, ...desired.settings };
  if (!live) return declared;

  const carried = [
    ...desired.ignore,
    ...desired.unresolved.map(fromPointer),
    ...SERVER_OWNED_KEYS.filter((key) => Object.hasOwn(live.jsonData, key)).map((key) => ['jsonData', key]),
    ...UNCLEARABLE_FIELDS.filter((field) => declared[field] === '' && live[field] !== '').map((field) => [field]),
  ];
  const current = settingsOf(live);
  const target = carried.reduce<JsonObject>(
    (result, path) => withValueAt(result, path, valueAt(current, ...path)),
    declared,
  );
  // Every carried value comes from settings of the same shape.
  return target as Settings;
}

/** The secrets that a write sends. An ignored one is only a first value. */
export function managedSecrets(desired: DesiredSource) {
  return [...desired.secrets].filter(([key]) => !isIgnored(desired, 'secureJsonData', key));
}

/** The request that makes `live`, or a new source, what the entry declares. */
export function buildWrite(entry: PlannedEntry, live: DataSource | undefined, owner: string | undefined) {
  const { uid, desired, type, clears } = entry;
  const settings = targetSettings(desired, live);
  const managed = managedSecrets(desired);
  const stillMasked =
    (live && readMarker(live)?.masked.filter((pointer) => isIgnored(desired, ...fromPointer(pointer)))) ?? [];
  const marker = formatMarker({
    kind: 'managed',
    uid,
    owner,
    protect: desired.protect,
    version: (live?.version ?? 0) + 1,
    secrets: new Map(managed.map(([key, { fingerprint }]) => [key, fingerprint?.(uid) ?? ''])),
    masked: [...new Set([...desired.sensitive, ...stillMasked])],
  });
  const secrets: [string, string | Secret][] = clears.map((key) => [key, '']);
  for (const [key, { value }] of live ? managed : desired.secrets) if (value) secrets.push([key, value]);

  return {
    ...settings,
    uid,
    type,
    version: live?.version,
    jsonData: { ...settings.jsonData, [MARKER_KEY]: marker },
    secureJsonData: Object.fromEntries(secrets),
  } satisfies DataSourceInput;
}

export type Write = ReturnType<typeof buildWrite>;

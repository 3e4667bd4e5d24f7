import { type DataSource, type DataSourceInput, type Settings, settingsOf } from '../model/data-source.js';
import type { DesiredSource } from '../model/desired.js';
import {
  fromPointer,
  type Json,
  type JsonObject,
  listAt,
  objectAt,
  omitKeys,
  type Path,
  valueAt,
} from '../model/json.js';
import { type Applied, formatMarker, type Marker, readMarker } from '../model/marker.js';
import { MARKER_KEY, SERVER_OWNED_KEYS, UI_ADDED_KEYS } from '../model/plugin-types.js';
import type { Secret } from '../model/secret.js';
import { masksAfterWrite } from './hidden.js';
import { recordOf, referencesDigest } from './history.js';
import { isIgnored, leftToGrafana, UNCLEARABLE_FIELDS } from './ignored.js';
import type { PlannedEntry } from './types.js';

const KEYS_SET_BY_GRAFANA = [...SERVER_OWNED_KEYS, ...UI_ADDED_KEYS];

/** What git says of the default flag. An ignored flag holds only for the create. */
export function declaredDefault({ desired, live }: { desired: DesiredSource; live: object | undefined }) {
  return live && isIgnored(desired, 'isDefault') ? undefined : desired.isDefault;
}

/** The settings that a source should have: git's, plus all that git leaves to Grafana or cannot clear. */
export function targetSettings(desired: DesiredSource, live: DataSource | undefined): Settings {
  const declared = { isDefault: desired.isDefault ?? false, ...desired.settings };
  if (!live) return declared;

  const carried = [
    ...leftToGrafana(desired),
    ...desired.unresolved.map(fromPointer),
    ...KEYS_SET_BY_GRAFANA.filter(
      (key) => Object.hasOwn(live.jsonData, key) && !Object.hasOwn(declared.jsonData, key),
    ).map((key) => ['jsonData', key]),
  ];
  const current = settingsOf(live);
  // A reference gives text where Grafana may hold a number.
  const sameDigits = desired.sensitive.map(fromPointer).filter((path) => {
    const held = valueAt(current, ...path);
    return typeof held === 'number' && String(held) === valueAt(declared, ...path);
  });
  const target = [...carried, ...sameDigits].reduce<JsonObject>(
    (result, path) => objectAt(carry(result, current, path)),
    declared,
  );
  // Every carried value comes from settings of the same shape.
  return target as Settings;
}

/** `declared`, with what `live` has at `path`, or without it if `live` has nothing there. */
function carry(declared: Json | undefined, live: Json | undefined, [key, ...rest]: Path): Json | undefined {
  if (key === undefined) return live;
  const own = valueAt(declared, key);
  const child = carry(own, valueAt(live, key), rest);
  if (child === own) return declared;
  if (!Array.isArray(declared ?? live)) {
    return child === undefined ? omitKeys(objectAt(declared), [String(key)]) : { ...objectAt(declared), [key]: child };
  }

  // Items have only their place, so a list grows or shrinks at its end alone. A field of an item goes with that item.
  const [list, index] = [listAt(declared), Number(key)];
  if (own === undefined)
    return child !== undefined && rest.length === 0 && index === list.length ? [...list, child] : declared;
  if (child === undefined) return index === list.length - 1 ? list.slice(0, index) : declared;
  return list.with(index, child);
}

/** The secrets that a write sends. An ignored one is only a first value. */
export function managedSecrets(desired: DesiredSource) {
  return [...desired.secrets].filter(([key]) => !isIgnored(desired, 'secureJsonData', key));
}

/** Who makes a write, when, and from which commit. */
export type Stamp = Pick<Marker, 'owner' | 'write' | 'workspace'> & Pick<Applied, 'at' | 'commit'>;

/** The request that makes `live`, or a new source, what the entry declares. */
export function buildWrite(entry: PlannedEntry, live: DataSource | undefined, stamp: Stamp) {
  const { uid, desired, type, clears } = entry;
  const settings = targetSettings(desired, live);
  const managed = managedSecrets(desired);
  const marker = formatMarker({
    kind: 'managed',
    uid,
    owner: stamp.owner,
    protect: desired.protect,
    version: (live?.version ?? 0) + 1,
    secrets: new Map(managed.map(([key, { fingerprint }]) => [key, fingerprint?.(uid) ?? ''])),
    masked: masksAfterWrite(entry, live, settings),
    write: stamp.write,
    workspace: stamp.workspace,
    references: new Map(
      managed.flatMap(([key, { referenceNames }]) =>
        referenceNames ? [[key, referencesDigest(referenceNames)] as const] : [],
      ),
    ),
    applied: recordOf({ desired, target: settings, attachments: entry.attachments }, stamp),
  });
  const secrets: [string, string | Secret][] = clears.map((key) => [key, '']);
  for (const [key, { value }] of live ? managed : desired.secrets) if (value) secrets.push([key, value]);

  return {
    ...settings,
    uid,
    type,
    version: live?.version,
    exactNumbers: live?.exactNumbers,
    jsonData: { ...settings.jsonData, [MARKER_KEY]: marker },
    secureJsonData: Object.fromEntries(secrets),
  } satisfies DataSourceInput;
}

/** The request that takes `current` back to the settings of `earlier`. Its secrets and the default flag stay. */
export function buildRestore(earlier: DataSource, current: DataSource, writeId: string): Write {
  const marker = readMarker(current);
  const masked = new Set([earlier, current].flatMap((source) => readMarker(source)?.masked ?? []));
  const kept = UNCLEARABLE_FIELDS.filter((field) => earlier[field] === '').map(
    (field) => [field, current[field]] as const,
  );
  return {
    ...settingsOf(earlier),
    ...Object.fromEntries(kept),
    uid: current.uid,
    isDefault: current.isDefault,
    version: current.version,
    exactNumbers: earlier.exactNumbers,
    jsonData: {
      ...earlier.jsonData,
      [MARKER_KEY]: marker
        ? formatMarker({
            ...marker,
            version: current.version + 1,
            masked: [...masked],
            write: writeId,
            applied: readMarker(earlier)?.applied,
          })
        : '',
    },
    secureJsonData: {},
  };
}

export type Write = ReturnType<typeof buildWrite>;

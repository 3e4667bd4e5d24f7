import type { DataSourceSummary } from './data-source.js';
import { compareText, listAt, numberAt, objectAt, parseJson, textAt, valueAt } from './json.js';
import { MARKER_KEY } from './plugin-types.js';

/** What grafsync remembers of a data source. This is stored data: docs/safety.md gives its format. */
export interface Marker {
  kind: 'managed';
  uid: string;
  owner: string | undefined;
  protect: boolean;
  /** Grafana's version counter as our write left it. */
  version: number;
  /** A fingerprint for each secret that we set, empty where it is untracked. */
  secrets: ReadonlyMap<string, string>;
  /** JSON pointers of sensitive settings, so that their old values stay masked after git drops them. */
  masked: readonly string[];
  /** Random, so that a run can tell its own write from another's. The first release wrote none. */
  write: string | undefined;
  /** Its name in grafsync.yaml, if it has one there. */
  workspace: string | undefined;
  /** By secret, a digest of the names of its references. */
  references: ReadonlyMap<string, string>;
  /** Undefined for a marker of the first release. */
  applied: Applied | undefined;
}

/** What was applied, and when: enough to tell later which side has moved. */
export interface Applied {
  /** A digest of the settings, without those at `ignored`. */
  settings: string;
  /** JSON pointers of all that git left to Grafana. */
  ignored: readonly string[];
  /** By key, a digest of each attachment that git declared. */
  attachments: ReadonlyMap<string, string>;
  /** By key, what an attachment that was still to be written could be left as. plan/unfinished.ts reads them. */
  unfinished?: ReadonlyMap<string, string> | undefined;
  /** ISO 8601. */
  at: string;
  commit: string | undefined;
}

/** Marks the temporary data source of a preflight. */
export interface PreflightMarker {
  kind: 'preflight';
  uid: string;
  owner: string | undefined;
  /** Milliseconds since 1970. */
  createdAt: number;
  /** As in the marker of the source that it stands in for. */
  masked?: readonly string[];
}

/** Written by a later release. We cannot tell whose it is, so it counts as someone else's. */
interface LaterMarker {
  kind: 'later';
}

const FORMAT = 1;
const NO_TEXTS: ReadonlyMap<string, string> = new Map();

export const COMMIT_ID = /^[\da-f]{7,64}$/;

export function formatMarker(marker: Marker | PreflightMarker): string {
  const head = { v: FORMAT, uid: marker.uid, owner: marker.owner };
  const masked = marker.masked?.length ? marker.masked : undefined;
  if (marker.kind === 'preflight')
    return JSON.stringify({ ...head, kind: marker.kind, createdAt: marker.createdAt, masked });
  const { applied } = marker;
  return JSON.stringify({
    ...head,
    protect: marker.protect || undefined,
    version: marker.version,
    secrets: sortedObject(marker.secrets),
    masked,
    write: marker.write,
    workspace: marker.workspace,
    references: sortedObject(marker.references),
    ...(applied && {
      ...applied,
      attachments: sortedObject(applied.attachments),
      unfinished: applied.unfinished && sortedObject(applied.unfinished),
    }),
  });
}

function sortedObject(map: ReadonlyMap<string, string>): Record<string, string> | undefined {
  return map.size > 0 ? Object.fromEntries([...map].sort(([a], [b]) => compareText(a, b))) : undefined;
}

type Marked = Pick<DataSourceSummary, 'uid' | 'jsonData'>;

type AnyMarker = Marker | PreflightMarker | LaterMarker;

/** A plan asks for each source's marker several times. */
const parsed = new WeakMap<Marked, AnyMarker | undefined>();

/** Undefined when there is no marker, or when it is damaged or was copied from another data source. */
export function readAnyMarker(source: Marked): AnyMarker | undefined {
  if (!parsed.has(source)) parsed.set(source, parseMarker(source));
  return parsed.get(source);
}

function parseMarker(source: Marked): AnyMarker | undefined {
  const text = textAt(source.jsonData, MARKER_KEY);
  const json = text === '' ? undefined : parseJson(text);
  const format = numberAt(json, 'v') ?? 0;
  if (format > FORMAT) return { kind: 'later' };
  if (format !== FORMAT || textAt(json, 'uid') !== source.uid) return undefined;

  const head = { uid: source.uid, owner: textAt(json, 'owner') || undefined };
  const kind = textAt(json, 'kind');
  const textsAt = (key: string) => listAt(json, key).map((text) => textAt(text));
  if (kind === 'preflight')
    return { kind, ...head, createdAt: numberAt(json, 'createdAt') ?? 0, masked: textsAt('masked') };
  if (kind !== '') return { kind: 'later' };
  const mapAt = (key: string) => {
    const entries = Object.entries(objectAt(json, key));
    return entries.length === 0 ? NO_TEXTS : new Map(entries.map(([name, text]) => [name, textAt(text)]));
  };
  // Anyone who may edit the source can write these, and they are shown.
  const shaped = (key: string, shape: RegExp) => (shape.test(textAt(json, key)) ? textAt(json, key) : undefined);
  const [settings, at] = [textAt(json, 'settings'), shaped('at', /^\d{4}-\d\d-\d\dT[\d:.]+Z$/)];
  return {
    kind: 'managed',
    ...head,
    protect: valueAt(json, 'protect') === true,
    version: numberAt(json, 'version') ?? 0,
    secrets: mapAt('secrets'),
    masked: textsAt('masked'),
    write: textAt(json, 'write') || undefined,
    workspace: textAt(json, 'workspace') || undefined,
    references: mapAt('references'),
    applied:
      settings && at
        ? {
            settings,
            at,
            ignored: textsAt('ignored'),
            attachments: mapAt('attachments'),
            unfinished: mapAt('unfinished'),
            commit: shaped('commit', COMMIT_ID),
          }
        : undefined,
  };
}

export function readMarker(source: Marked): Marker | undefined {
  const marker = readAnyMarker(source);
  return marker?.kind === 'managed' ? marker : undefined;
}

/** JSON pointers of its masked fields, also if it is a preflight's source that was left behind. */
export function maskedIn(source: Marked): readonly string[] {
  const marker = readAnyMarker(source);
  return (marker?.kind !== 'later' && marker?.masked) || [];
}

export function isPreflightSource(source: Marked): boolean {
  return readAnyMarker(source)?.kind === 'preflight';
}

export const OWNER_RULE =
  '--owner takes 1 to 64 letters, digits, ".", "_", "-" and "/", starting with a letter or digit.';

export function isOwnerName(text: string): boolean {
  return /^[A-Za-z\d][\w./-]{0,63}$/.test(text);
}

export type Ownership = 'unmarked' | 'ownerless' | 'ours' | 'foreign';

export function ownershipOf(source: Marked, owner: string | undefined): Ownership {
  const marker = readAnyMarker(source);
  if (!marker) return 'unmarked';
  if (marker.kind === 'later') return 'foreign';
  if (marker.owner === undefined) return 'ownerless';
  return marker.owner === owner ? 'ours' : 'foreign';
}

/** To follow "belongs to". */
export function describeOwner(source: Marked): string {
  const owner = readMarker(source)?.owner;
  return owner === undefined ? 'a later release of grafsync' : `the owner "${owner}"`;
}

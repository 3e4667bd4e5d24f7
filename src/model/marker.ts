import type { DataSourceSummary } from './data-source.js';
import {
  compareText,
  isJsonObject,
  type Json,
  type JsonObject,
  numberAt,
  objectAt,
  parseJson,
  textAt,
} from './json.js';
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

const TIME = /^\d{4}-\d\d-\d\dT[\d:.]+Z$/;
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
const parsed = new WeakMap<Marked, AnyMarker | null>();

/** Undefined when there is no marker, or when it is damaged or was copied from another data source. */
export function readAnyMarker(source: Marked): AnyMarker | undefined {
  let marker = parsed.get(source);
  if (marker === undefined) parsed.set(source, (marker = parseMarker(source) ?? null));
  return marker ?? undefined;
}

function parseMarker({ uid, jsonData }: Marked): AnyMarker | undefined {
  const text = textAt(jsonData, MARKER_KEY);
  if (text === '') return undefined;
  const json = objectAt(parseJson(text));
  if (typeof json.v === 'number' && json.v > FORMAT) return { kind: 'later' };
  if (json.v !== FORMAT || (textOf(json.uid) ?? '') !== uid) return undefined;

  const [kind, owner, masked] = [textOf(json.kind), textOf(json.owner), textsOf(json.masked)];
  if (kind === 'preflight') return { kind, uid, owner, createdAt: numberAt(json.createdAt) ?? 0, masked };
  if (kind !== undefined) return { kind: 'later' };
  return {
    kind: 'managed',
    uid,
    owner,
    protect: json.protect === true,
    version: numberAt(json.version) ?? 0,
    secrets: mapOf(json.secrets),
    masked,
    write: textOf(json.write),
    workspace: textOf(json.workspace),
    references: mapOf(json.references),
    applied: parseApplied(json),
  };
}

function parseApplied(json: JsonObject): Applied | undefined {
  const settings = textOf(json.settings);
  // Anyone who may edit the source can write the time and the commit, and they are shown.
  const at = textOf(json.at, TIME);
  if (!settings || !at) return undefined;
  return {
    settings,
    at,
    ignored: textsOf(json.ignored),
    attachments: mapOf(json.attachments),
    unfinished: mapOf(json.unfinished),
    commit: textOf(json.commit, COMMIT_ID),
  };
}

function textOf(value: Json | undefined, shape?: RegExp): string | undefined {
  return typeof value === 'string' && value !== '' && (shape?.test(value) ?? true) ? value : undefined;
}

function textsOf(value: Json | undefined): string[] {
  return Array.isArray(value) ? value.map((text) => textAt(text)) : [];
}

function mapOf(value: Json | undefined): ReadonlyMap<string, string> {
  return isJsonObject(value) ? new Map(Object.entries(value).map(([name, text]) => [name, textAt(text)])) : NO_TEXTS;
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

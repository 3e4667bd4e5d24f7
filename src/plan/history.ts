// The marker records what was applied. Each side is compared with that record, to tell which of them has moved.
import type { DataSource, DataSourceSummary, Settings } from '../model/data-source.js';
import type { DesiredSource } from '../model/desired.js';
import {
  fromPointer,
  isJsonObject,
  type Json,
  type JsonObject,
  objectAt,
  setOwn,
  toPointer,
  valueAt,
  withValueAt,
} from '../model/json.js';
import { type Applied, readMarker } from '../model/marker.js';
import { UI_ADDED_KEYS } from '../model/plugin-types.js';
import type { Change, Moved, SecretChange, SecretReason } from '../model/report.js';
import type { PlannedAttachment } from './attachments/table.js';
import { comparable, comparedFields, isSame, withoutEmpty } from './diff.js';
import { attachmentDigest, digestOf } from './digest.js';
import { leftToGrafana } from './ignored.js';
import { mayBeUnfinished } from './unfinished.js';

const UI_ADDED_PATHS = UI_ADDED_KEYS.map((key) => ['jsonData', key]);
const MOVED_IN_GRAFANA: readonly SecretReason[] = ['missing-in-grafana', 'saved-outside-git'];
const MOVED_IN_GIT: readonly SecretReason[] = ['new', 'rotated', 'repointed', 'removed'];

/** One source's part in a plan. */
export interface Sides {
  desired: DesiredSource;
  /** The settings that it should have. */
  target: Settings;
  attachments: readonly PlannedAttachment[];
}

function settingsDigest(settings: Settings, ignored: readonly string[]): string {
  const left = [...ignored.map(fromPointer), ...UI_ADDED_PATHS];
  const compared = left.reduce((rest, path) => withValueAt(rest, path, undefined), comparedFields(settings));
  return digestOf(withoutEmpty(objectAt(withoutTrailingNulls(compared))));
}

/** An ignored item at the end of a list may or may not be there. */
function withoutTrailingNulls(value: Json): Json {
  if (Array.isArray(value))
    return value.slice(0, value.findLastIndex((item) => item !== null) + 1).map(withoutTrailingNulls);
  if (!isJsonObject(value)) return value;
  const result: JsonObject = {};
  for (const key of Object.keys(value)) setOwn(result, key, withoutTrailingNulls(value[key] ?? null));
  return result;
}

export function referencesDigest(names: string[]): string {
  return digestOf(names);
}

export function recordOf(
  { desired, target, attachments }: Sides,
  stamp: Pick<Applied, 'at' | 'commit' | 'unfinished'>,
): Applied {
  const ignored = leftToGrafana(desired).map(toPointer);
  return {
    settings: settingsDigest(target, ignored),
    ignored,
    attachments: new Map(attachments.map(({ key, declared }) => [key, attachmentDigest(declared)])),
    unfinished: stamp.unfinished,
    at: stamp.at,
    commit: stamp.commit,
  };
}

/** Whether git declares something other than the record says, as it does after a pull. */
export function isOutdated(applied: Applied, { desired, target, attachments }: Sides): boolean {
  // With a secret skipped, what git declares of an attachment is not known.
  const isKnown = ({ key }: PlannedAttachment) => !desired.unresolved.some((pointer) => pointer.startsWith(`/${key}/`));
  return (
    applied.settings !== settingsDigest(target, applied.ignored) ||
    attachments.some((one) => isKnown(one) && applied.attachments.get(one.key) !== attachmentDigest(one.declared))
  );
}

/** Grafana's settings are not those that were applied. */
export function wasEdited(live: DataSource, applied: Applied): boolean {
  return applied.settings !== settingsDigest(live, applied.ignored);
}

/** The record leaves out a setting that was ignored, so one that differs once git takes it back has moved on both sides. */
function takesBackAnEdit(live: DataSource, target: Settings, { ignored }: Applied): boolean {
  const at = (settings: Settings, pointer: string) => ({
    value: valueAt(comparable(settings), ...fromPointer(pointer)) ?? null,
  });
  return ignored.some((pointer) => pointer.startsWith('/jsonData') && !isSame(at(live, pointer), at(target, pointer)));
}

export function whoMoved(live: DataSource, sides: Sides, secrets: readonly SecretChange[]): Moved {
  const marker = readMarker(live);
  if (!marker?.applied) return 'unknown';
  const { applied } = marker;
  const hasReason = (reasons: readonly SecretReason[]) => secrets.some(({ reason }) => reasons.includes(reason));

  const strayed = sides.attachments.filter(
    ({ key, before, writes }) =>
      writes.length > 0 && applied.attachments.has(key) && applied.attachments.get(key) !== attachmentDigest(before),
  );
  if (strayed.some((one) => mayBeUnfinished(one, applied))) return 'unknown';
  const inGrafana = wasEdited(live, applied) || hasReason(MOVED_IN_GRAFANA) || strayed.length > 0;
  if (takesBackAnEdit(live, sides.target, applied)) return 'both';
  if (!inGrafana) return 'git';
  // Where a secret is skipped, the target has Grafana's value, and so cannot show that git has moved.
  const isHiddenEdit = sides.desired.unresolved.length > 0 && isSame(comparable(live), comparable(sides.target));
  // As after a pull: the sides agree in all but a secret, so git has only followed.
  const hasFollowed =
    hasReason(MOVED_IN_GRAFANA) &&
    sides.attachments.every(({ writes }) => writes.length === 0) &&
    isSame(comparable(live), comparable(sides.target));
  const inGit =
    (isOutdated(applied, sides) && !isHiddenEdit && !hasFollowed) || marker.protect !== sides.desired.protect;
  return inGit || hasReason(MOVED_IN_GIT) ? 'both' : 'grafana';
}

export function lastApplyOf(source: DataSourceSummary): Change['lastApply'] {
  const applied = readMarker(source)?.applied;
  return applied && { at: applied.at, commit: applied.commit };
}

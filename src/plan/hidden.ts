// Which values of a source are never shown. Git says so of its own, and the marker of those that Grafana holds.
import type { DataSource, DataSourceSummary, Settings } from '../model/data-source.js';
import { isAttachmentKey } from '../model/declared.js';
import type { DesiredSource } from '../model/desired.js';
import { forEachLeaf, fromPointer, toPointer, valueAt } from '../model/json.js';
import { type Marker, readMarker } from '../model/marker.js';
import { hiddenAt, hiddenInAnyOrder, type IsHidden, withoutIndexes } from '../model/masking.js';
import { sideOf } from './attachments/table.js';
import { comparable } from './diff.js';
import type { PlannedEntry } from './types.js';

/** A field is masked on both sides if it is sensitive now or was so at our last write. */
export function sensitivePointers(desired: DesiredSource | undefined, live: DataSourceSummary | undefined): string[] {
  return [...(desired?.sensitive ?? []), ...((live && readMarker(live)?.masked) ?? [])];
}

/** A live value may be a secret in a new place, as in a reordered list, unless it is the one that git has there. */
export function hiddenInLive(pointers: readonly string[], desired: DesiredSource | undefined): IsHidden {
  const [isExactly, isInAnyOrder] = [hiddenAt(pointers), hiddenInAnyOrder(pointers)];
  return (path, leaf) => isExactly(path) || (isInAnyOrder(path) && leaf !== valueAt(desired?.settings, ...path));
}

/** What git now holds as a secret, and Grafana shows: the checks never reach it. */
function declaredMasks({ sensitive }: DesiredSource): string[] {
  return sensitive.flatMap((pointer) => {
    const [key] = fromPointer(pointer);
    return key === 'checks' ? [] : isAttachmentKey(key) ? withoutIndexes(pointer) : pointer;
  });
}

/** Whether the marker does not yet say all that git does. */
export function lacksMasks(desired: DesiredSource, marker: Marker | undefined): boolean {
  const isRecorded = hiddenAt(marker?.masked ?? []);
  return !declaredMasks(desired).every((pointer) => isRecorded(fromPointer(pointer)));
}

/** For the marker of a write: git's masks, and each old one for as long as Grafana holds its value. */
export function masksAfterWrite(
  { desired, attachments }: PlannedEntry,
  live: DataSource | undefined,
  target: Settings,
): string[] {
  const masks = new Set(declaredMasks(desired));
  const old = (live && readMarker(live)?.masked) ?? [];
  if (!live || old.length === 0) return [...masks];

  const wasHidden = hiddenInLive(old, desired);
  const after = { ...comparable(target), uid: live.uid };
  forEachLeaf({ ...comparable(live), uid: live.uid }, (leaf, path) => {
    if (wasHidden(path, leaf) && leaf === valueAt(after, ...path)) masks.add(toPointer(path));
  });

  // Attachments are written after the marker, and that may fail. Those that git does not declare were not even read.
  const held = new Set<string>();
  forEachLeaf(sideOf(attachments, 'before'), (_, path) => held.add(withoutIndexes(toPointer(path))));
  for (const pointer of old.map(withoutIndexes)) {
    const [key] = fromPointer(pointer);
    if (isAttachmentKey(key) && (held.has(pointer) || !(key in desired.attachments))) masks.add(pointer);
  }
  return [...masks];
}

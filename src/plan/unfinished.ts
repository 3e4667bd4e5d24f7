// A marker is written before the attachments that it records. So it also says what a failure could leave them as.
import { type Applied, readMarker } from '../model/marker.js';
import { isPending, type PlannedAttachment } from './attachments/table.js';
import { attachmentDigest } from './digest.js';
import type { PlannedEntry } from './types.js';

/** These two stand in the place of digests: of Grafana's defaults, and of more states than a marker should hold. */
const NEW = 'new';
const ANY = 'any';
const MOST_STATES = 20;

/** For the marker of the entry's next write. `stored` are the keys that this apply has written in full. */
export function unfinishedStates({ live, attachments }: PlannedEntry, stored: readonly string[]): Map<string, string> {
  const applied = live && readMarker(live)?.applied;
  // An edit in Grafana stays one, also if undoing it fails.
  const undoesEdit = (one: PlannedAttachment) =>
    applied?.attachments.get(one.key) === attachmentDigest(one.declared) && !mayBeUnfinished(one, applied);
  const statesOf = ({ before, midway, writes }: PlannedAttachment) =>
    writes.length > MOST_STATES
      ? [ANY]
      : [...(live ? [] : [NEW]), ...[before, ...(midway?.() ?? [])].map(attachmentDigest)];
  return new Map(
    attachments
      .filter((one) => isPending(one) && !stored.includes(one.key) && !undoesEdit(one))
      .map((one) => [one.key, [...new Set(statesOf(one))].join(' ')]),
  );
}

/** Whether Grafana holds what the recorded apply would have left, had it failed. An edit can lead there too. */
export function mayBeUnfinished({ key, before, looksNew }: PlannedAttachment, { unfinished }: Applied): boolean {
  const states = unfinished?.get(key)?.split(' ') ?? [];
  return states.some((state) => state === ANY || (state === NEW ? looksNew : state === attachmentDigest(before)));
}

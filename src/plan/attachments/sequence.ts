// When each write of an entry's attachments is made. Whichever of them fails, access is no wider than it was before, or
// no wider than git declares.
import { type AttachmentKey, isAccessKey, isAttachmentKey } from '../../model/declared.js';
import { fromPointer } from '../../model/json.js';
import type { PlannedEntry } from '../types.js';
import type { AttachmentWrite } from './attachment.js';
import { type AttachmentRoutes, isPending, type PlannedAttachment } from './table.js';

export type KeyedWrite = AttachmentWrite<AttachmentRoutes> & { key: AttachmentKey };

export interface Sequence {
  /** Before the source's own write. */
  before: KeyedWrite[];
  /** Straight after its create, until which Grafana has it open to all viewers. */
  closing: KeyedWrite[];
  after: KeyedWrite[];
}

const RANKS = { narrows: 0, neither: 1, widens: 2 };

/** What takes access away, then what limits it, then what gives it. `isSplit`: new settings come between them. */
export function accessWrites(attachments: readonly PlannedAttachment[], isSplit = false): KeyedWrite[] {
  const pending = attachments.filter((attachment) => isAccessKey(attachment.key) && isPending(attachment));
  return keyed(pending)
    .filter(({ isInterim }) => !isInterim || isSplit || pending.length > 1)
    .sort((a, b) => RANKS[a.access ?? 'neither'] - RANKS[b.access ?? 'neither']);
}

export function sequenceOf({ live, attachments, change }: PlannedEntry): Sequence {
  const others = keyed(attachments.filter(({ key }) => !isAccessKey(key)));
  if (!live) return { before: [], closing: accessWrites(attachments), after: others };
  // New settings may lead to other data, which whoever loses a grant must not see.
  const changesSettings =
    change !== undefined &&
    (change.secrets.length > 0 || change.patch.some(({ path }) => !isAttachmentKey(fromPointer(path)[0])));
  const writes = accessWrites(attachments, changesSettings);
  return {
    before: writes.filter(({ access }) => access === 'narrows'),
    closing: [],
    after: [...writes.filter(({ access }) => access !== 'narrows'), ...others],
  };
}

function keyed(attachments: readonly PlannedAttachment[]): KeyedWrite[] {
  return attachments.flatMap(({ key, writes }) => writes.map((write) => ({ ...write, key })));
}

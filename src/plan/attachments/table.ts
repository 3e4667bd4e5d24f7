import { ATTACHMENT_KEYS, type AttachmentKey } from '../../model/declared.js';
import type { DesiredSource } from '../../model/desired.js';
import type { Json } from '../../model/json.js';
import type { ServerFacts } from '../../model/server-facts.js';
import type { Attachment, AttachmentLink, Comparison } from './attachment.js';
import { type CorrelationRoutes, correlations } from './correlations.js';

/** What the rows below need of the Grafana client. */
export type AttachmentRoutes = CorrelationRoutes;

/** By the key under which an entry declares each. */
export const ATTACHMENTS: Record<AttachmentKey, Attachment<AttachmentRoutes>> = { correlations };

/** What was read of each, by uid. Undefined where the server has no API for it. */
export type LiveAttachments = ReadonlyMap<AttachmentKey, ReadonlyMap<string, unknown> | undefined>;

/** One source's, as a file declares them. A key that is absent is left alone. */
export type AttachmentValues = DesiredSource['attachments'];

export type PlannedAttachment = Comparison<AttachmentRoutes> & { key: AttachmentKey };

function each(values: AttachmentValues): [AttachmentKey, Json][] {
  return ATTACHMENT_KEYS.flatMap((key) => (values[key] === undefined ? [] : [[key, values[key]]]));
}

export function compareAttachments(
  declared: AttachmentValues,
  live: LiveAttachments,
  source: { uid: string; server: ServerFacts },
): PlannedAttachment[] {
  return each(declared).map(([key, value]) => {
    const attachment = ATTACHMENTS[key];
    const comparison = attachment.compare(value, live.get(key)?.get(source.uid), source);
    if (live.get(key)) return { key, ...comparison };
    const message = `declares ${key}, but this Grafana has no ${key} API. Remove the key.`;
    return { key, ...comparison, problems: [{ code: attachment.unsupportedCode, message }] };
  });
}

export function describeAttachments(live: LiveAttachments, uid: string): AttachmentValues {
  const values: AttachmentValues = {};
  for (const [key, bySource] of live)
    if (bySource?.has(uid)) values[key] = ATTACHMENTS[key].describe(bySource.get(uid));
  return values;
}

export function sideOf(planned: readonly PlannedAttachment[], side: 'declared' | 'before' | 'after'): AttachmentValues {
  return Object.fromEntries(planned.map((attachment) => [attachment.key, attachment[side]]));
}

export function needsVersion(declared: AttachmentValues): boolean {
  return each(declared).some(([key, value]) => ATTACHMENTS[key].needsVersion?.(value));
}

export function isPending({ writes }: PlannedAttachment): boolean {
  return writes.length > 0;
}

/** Each path starts at the entry. */
export function attachmentLinks(values: AttachmentValues): (AttachmentLink & { noun: string })[] {
  return each(values).flatMap(([key, value]) => {
    const attachment = ATTACHMENTS[key];
    return (attachment.links?.(value) ?? []).map(({ path, uid }) => ({
      path: [key, ...path],
      uid,
      noun: attachment.noun,
    }));
  });
}

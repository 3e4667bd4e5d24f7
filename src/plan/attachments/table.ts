import { ATTACHMENT_KEYS, type AttachmentKey, isAccessKey } from '../../model/declared.js';
import type { DesiredSource } from '../../model/desired.js';
import type { Json } from '../../model/json.js';
import type { Attachment, AttachmentLink, Comparison, Reading, Subject } from './attachment.js';
import { caching, type CachingRoutes } from './caching.js';
import { type CorrelationRoutes, correlations } from './correlations.js';
import { type LabelRuleRoutes, labelRules } from './label-rules.js';
import { remembering } from './names.js';
import { type PermissionRoutes, permissions } from './permissions.js';

/** What the rows below need of the Grafana client. */
export type AttachmentRoutes = CorrelationRoutes & PermissionRoutes & LabelRuleRoutes & CachingRoutes;

/** By the key under which an entry declares each. */
export const ATTACHMENTS: Record<AttachmentKey, Attachment<AttachmentRoutes>> = {
  correlations,
  permissions,
  labelRules,
  caching,
};

/** What was read of each. Undefined where the server has no API for it. */
export type LiveAttachments = ReadonlyMap<AttachmentKey, Reading | undefined>;

/** One source's, as a file declares them. A key that is absent is left alone. */
export type AttachmentValues = DesiredSource['attachments'];

export type PlannedAttachment = Comparison<AttachmentRoutes> & { key: AttachmentKey };

function each(values: AttachmentValues): [AttachmentKey, Json][] {
  return ATTACHMENT_KEYS.filter((key) => values[key] !== undefined).map((key) => [key, values[key] ?? null]);
}

/** The same routes, but names are looked up only once. */
export function forOneReading(routes: AttachmentRoutes): AttachmentRoutes {
  return { ...routes, directory: remembering(routes.directory) };
}

export function compareAttachments(
  declared: AttachmentValues,
  live: LiveAttachments,
  source: Subject,
): PlannedAttachment[] {
  return each(declared).map(([key, value]) => {
    const [attachment, reading] = [ATTACHMENTS[key], live.get(key)];
    if (reading)
      return { key, ...attachment.compare(value, reading.bySource.get(source.uid), source, reading.context) };
    const message = [
      `declares ${key}, but this Grafana has no ${key} API.`,
      attachment.offeredBy ?? [],
      'Remove the key, or set it to null for this workspace under overrides.',
    ]
      .flat()
      .join(' ');
    const problems = [{ code: attachment.unsupportedCode, message }];
    return { key, declared: value, before: null, after: value, writes: [], problems };
  });
}

export function describeAttachments(live: LiveAttachments, uid: string): AttachmentValues {
  const values: AttachmentValues = {};
  for (const [key, reading] of live)
    if (reading?.bySource.has(uid)) values[key] = ATTACHMENTS[key].describe(reading.bySource.get(uid), reading.context);
  return values;
}

/** Those of a kind that can name other data sources. */
export function withLinks(values: AttachmentValues): AttachmentValues {
  return Object.fromEntries(each(values).filter(([key]) => 'links' in ATTACHMENTS[key]));
}

export function withAccess(values: AttachmentValues): AttachmentValues {
  return Object.fromEntries(each(values).filter(([key]) => isAccessKey(key)));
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

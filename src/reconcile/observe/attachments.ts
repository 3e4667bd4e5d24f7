import { ATTACHMENT_KEYS, type AttachmentKey } from '../../model/declared.js';
import {
  type AttachmentRoutes,
  ATTACHMENTS,
  type AttachmentValues,
  forOneReading,
  type LiveAttachments,
} from '../../plan/attachments/table.js';

interface ReadOptions {
  /** All that will be compared with the result, so that the names in it are looked up. */
  declared?: readonly AttachmentValues[];
  /** Unless this throws, a kind that cannot be read counts as one that the server lacks. */
  onFailure?: (key: AttachmentKey, cause: unknown) => undefined;
}

/** `uidsFor` gives the sources whose attachment of that kind is wanted. Undefined reads nothing of it. */
export async function readAttachments(
  client: AttachmentRoutes,
  uidsFor: (key: AttachmentKey) => readonly string[] | undefined,
  { declared = [], onFailure }: ReadOptions = {},
): Promise<LiveAttachments> {
  const routes = forOneReading(client);
  const readings = ATTACHMENT_KEYS.flatMap((key) => {
    const uids = uidsFor(key);
    if (!uids) return [];
    const values = declared.flatMap((own) => (own[key] === undefined ? [] : [own[key]]));
    const reading = ATTACHMENTS[key].read(routes, uids, values);
    return reading.catch(onFailure && ((cause: unknown) => onFailure(key, cause))).then((live) => [key, live] as const);
  });
  return new Map(await Promise.all(readings));
}

/** Those of one source, to be compared with `declared`. */
export function readAttachmentsOf(client: AttachmentRoutes, uid: string, declared: AttachmentValues) {
  return readAttachments(client, (key) => (key in declared ? [uid] : undefined), { declared: [declared] });
}

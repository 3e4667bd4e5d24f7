import { ATTACHMENT_KEYS, type AttachmentKey } from '../../model/declared.js';
import { type AttachmentRoutes, ATTACHMENTS, type LiveAttachments } from '../../plan/attachments/table.js';

/** `uidsFor` gives the sources whose attachment of that kind is wanted. Undefined reads nothing of it. */
export async function readAttachments(
  routes: AttachmentRoutes,
  uidsFor: (key: AttachmentKey) => readonly string[] | undefined,
): Promise<LiveAttachments> {
  const readings = ATTACHMENT_KEYS.flatMap((key) => {
    const uids = uidsFor(key);
    return uids ? ATTACHMENTS[key].read(routes, uids).then((live) => [key, live] as const) : [];
  });
  return new Map(await Promise.all(readings));
}

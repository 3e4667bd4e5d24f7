import { ATTACHMENT_KEYS, type AttachmentKey } from '../../../model/declared.js';
import type { Json } from '../../../model/json.js';
import { ATTACHMENTS } from '../../../plan/attachments/table.js';
import { WriteRetrier } from '../../apply/write-retrier.js';
import { type Assumption, differs, unavailable } from '../assumption.js';

/** For each attachment, values as a file would declare them, which the temporary source `uid` takes in turn. */
const SAMPLES: Record<AttachmentKey, (uid: string) => Json[]> = {
  correlations: (uid) => [
    [{ targetUID: uid, label: 'Self', description: 'A trial', config: { field: 'id', target: { expr: 'up' } } }],
    [],
  ],
};

const idOf = (key: AttachmentKey) => key.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);

const noApi = (key: AttachmentKey) => unavailable(`There is no ${key} API, so a plan that declares ${key} is blocked.`);

export const attachmentReads = ATTACHMENT_KEYS.map((key): Assumption => ({
  id: idOf(key),
  kind: 'reads',
  needs: ['list'],
  holds: `The ${key} API can be read, so an entry may declare ${key}.`,
  otherwise: unavailable(`The ${key} API cannot be read, so a plan that declares ${key} fails.`),
  async trial(probe) {
    const uids = (await probe.sources()).slice(0, 1).map(({ uid }) => uid);
    return (await ATTACHMENTS[key].read(probe.session.client, uids)) !== undefined || noApi(key);
  },
}));

export const attachmentWrites = ATTACHMENT_KEYS.map((key): Assumption => ({
  id: `${idOf(key)}-write`,
  kind: 'writes',
  needs: ['create'],
  holds: `Changes to ${key} are stored as sent, so the plan after an apply is empty.`,
  otherwise: differs(`Changes to ${key} are refused or not stored as sent, so apply cannot manage them.`),
  async trial(scratch) {
    const { uid } = await scratch.shared();
    const { client } = scratch.session;
    const retrier = new WriteRetrier(scratch.session);
    const pending = async (value: Json) => {
      const live = await ATTACHMENTS[key].read(client, [uid]);
      return live && ATTACHMENTS[key].compare(value, live.get(uid), { uid, server: {} }).writes;
    };
    for (const value of SAMPLES[key](uid)) {
      const writes = await pending(value);
      if (!writes) return noApi(key);
      for (const write of writes) {
        await retrier.write({
          send: () => write.send(client).then(() => 'done'),
          settle: async (session) => ((await write.hasLanded(session.client)) ? 'done' : undefined),
        });
      }
      if ((await pending(value))?.length !== 0) return false;
    }
    return true;
  },
}));

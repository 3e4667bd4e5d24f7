import { hasCode } from '../../../grafana/failures.js';
import { ATTACHMENT_KEYS, type AttachmentKey } from '../../../model/declared.js';
import type { Json } from '../../../model/json.js';
import { ATTACHMENTS, compareAttachments } from '../../../plan/attachments/table.js';
import { WriteRetrier } from '../../apply/write-retrier.js';
import { readAttachmentsOf } from '../../observe/attachments.js';
import { type Assumption, differs, notTried, unavailable, type Verdict } from '../assumption.js';
import { isRefusal } from '../probe.js';
import type { Scratch } from '../scratch.js';

/** For each attachment, values as a file would declare them, which the temporary source `uid` takes in turn. */
const SAMPLES: Record<AttachmentKey, (uid: string, scratch: Scratch) => Json[] | Promise<Json[] | Verdict>> = {
  correlations: (uid) => [
    [{ targetUID: uid, label: 'Self', description: 'A trial', config: { field: 'id', target: { expr: 'up' } } }],
    [],
  ],
  // This ends by removing the grants that Grafana gave, the creator's too, as the first batch of an apply does.
  permissions: () => [[{ role: 'Editor', permission: 'Edit' }], [], [{ role: 'Viewer', permission: 'Query' }], []],
  async labelRules(_, scratch) {
    const [team] = await scratch.session.client.directory.teams();
    if (!team) return notTried('Needs a team, and Grafana has none.');
    await scratch.update(await scratch.shared(), { basicAuth: true, basicAuthUser: 'doctor' });
    return [[{ team: team.name, rules: ['{ job="a" }', '{ job="b" }'] }], []];
  },
  caching: (): Json[] => [{ ttlQueries: '90s', ttlResources: '10m' }, { enabled: true }, { enabled: false }],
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
    const reading = ATTACHMENTS[key].read(probe.session.client, uids, []);
    return reading.then((live) => live !== undefined || noApi(key), unlessForbidden);
  },
}));

export const attachmentWrites = ATTACHMENT_KEYS.map((key): Assumption => ({
  id: `${idOf(key)}-write`,
  kind: 'writes',
  needs: ['create'],
  holds: `Changes to ${key} are stored as sent, so the plan after an apply is empty.`,
  otherwise: differs(`Changes to ${key} are refused or not stored as sent, so apply cannot manage them.`),
  trial: (scratch) => tryWriting(key, scratch).catch(unlessForbidden),
}));

/** An attachment may itself find that the account is too weak, which is a verdict and no failure of the run. */
function unlessForbidden(cause: unknown): false {
  if (!hasCode(cause, 'forbidden') || isRefusal(cause)) throw cause;
  return false;
}

async function tryWriting(key: AttachmentKey, scratch: Scratch): Promise<boolean | Verdict> {
  const { uid } = await scratch.shared();
  const { client } = scratch.session;
  if (!(await ATTACHMENTS[key].read(client, [uid], []))) return noApi(key);
  const samples = await SAMPLES[key](uid, scratch);
  if (!Array.isArray(samples)) return samples;

  const retrier = new WriteRetrier(scratch.session);
  const compare = async (value: Json) => {
    const live = await readAttachmentsOf(client, uid, { [key]: value });
    return compareAttachments({ [key]: value }, live, { uid, server: {} })[0] ?? { writes: [], problems: [] };
  };
  for (const value of samples) {
    const { writes, problems } = await compare(value);
    if (problems.some(({ code }) => code === 'locks-out')) return notTried('Needs the Admin role.');
    for (const write of writes) {
      await retrier.write({
        send: () => write.send(client).then(() => 'done'),
        settle: async (session) => ((await write.hasLanded(session.client)) ? 'done' : undefined),
      });
    }
    if ((await compare(value)).writes.length > 0) return false;
  }
  return true;
}

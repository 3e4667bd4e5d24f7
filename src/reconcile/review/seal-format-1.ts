// How the first release sealed a plan, down to what it masked. Only plans that it saved are compared this way.
import { createHash } from 'node:crypto';
import { replaceSecretParameters } from '../../model/embedded-secrets.js';
import {
  compareText,
  forEachLeaf,
  fromPointer,
  type JsonObject,
  mapLeaves,
  toPointer,
  valueAt,
} from '../../model/json.js';
import { isIdentityField, isNamedLikeSecret } from '../../model/masking.js';
import { MASK } from '../../model/secret.js';
import { sideOf } from '../../plan/attachments/table.js';
import { comparable } from '../../plan/diff.js';
import { sensitivePointers } from '../../plan/hidden.js';
import type { LiveState, Plan, PlannedEntry } from '../../plan/types.js';
import type { Planned } from '../observe/planning.js';
import { describeMoves } from './moves.js';
import {
  bookkeeping,
  defaultHolders,
  type Digests,
  placeOf,
  type Seal,
  slowHash,
  THE_DEFAULT,
  THE_PLUGINS,
} from './seal.js';

const URL_PASSWORD = /(^|:\/\/)([^\s/:]{0,256}:)(?!\/\/|\d+[/?#])(\S{1,1024})(?=@)/g;
const SCRUBBED_KEYS: readonly unknown[] = ['name', 'uid', 'type', 'checks', 'correlations'];

/** What has moved since `was` was made, each as a clause. */
export function describeMovesSinceFormat1(was: Seal, planned: Planned, salt: string): string[] {
  const { plan, state } = planned;
  const scrub = scrubberOf(planned);
  const reviewed = new Set([...was.desired, ...was.live].map((pair) => pair.join(' ')));
  // That release took digests after it had searched them for the secrets that it knew, which were none when skipped.
  const digests = (items: [string, JsonObject][]): Digests =>
    items.map(([label, content]) => {
      const scrubbed = mapLeaves(content, (leaf, path) =>
        typeof leaf === 'string' && path.some((key) => SCRUBBED_KEYS.includes(key)) ? scrub(leaf) : leaf,
      );
      const [plain = '', masked = ''] = [content, scrubbed].map((json) =>
        createHash('sha256').update(salt).update(JSON.stringify(json)).digest('hex'),
      );
      return reviewed.has(`${label} ${plain}`) ? [label, plain] : [scrub(label), masked];
    });

  const isReviewed = (uid: string, pointer: string) =>
    ![uid, scrub(uid)].some((label) => was.unresolved.includes(label + pointer));
  const maskedDesired = plan.entries.flatMap(({ uid, desired: { sensitive, references, settings } }) =>
    sensitive
      .filter((pointer) => isSetting(pointer) && isReviewed(uid, pointer))
      .filter((pointer) => pointer === '/url' || references[pointer]?.includes('$__file{'))
      .map((pointer) => JSON.stringify([uid, pointer, valueAt(mask(settings, []), ...fromPointer(pointer))])),
  );
  const live = liveContent(plan, state);
  const hash = (values: string[]) => (values.length === 0 ? '' : slowHash(values, salt));
  const is: Seal = {
    ...placeOf(planned),
    desired: digests(plan.entries.map((entry) => [entry.uid, desiredContent(entry)])),
    live: digests(live.shown),
    unresolved: [],
    wholeDesired: hash(maskedDesired),
    wholeLive: hash(live.masked),
  };
  const url = was.url === scrub(is.url) ? was.url : is.url;
  // That release knew no plugins, so nobody has reviewed these.
  if (plan.plugins.length > 0) is.desired.push([THE_PLUGINS, '']);
  return describeMoves(was, { ...is, url }, { digestsDecide: true });
}

/** It masked the secrets that stood in names and correlations wherever they turned up, whatever their length. */
function scrubberOf({ desired }: Planned): (text: string) => string {
  const pieces = [...new Set(desired.shownSecrets.map((secret) => secret.reveal().trim()))].sort(
    (a, b) => b.length - a.length,
  );
  const literal = new Set(
    desired.sources.flatMap(({ uid, settings: { name, type }, sensitive }) =>
      Object.entries({ uid, name, type }).flatMap(([field, text]) => (sensitive.includes(`/${field}`) ? [] : [text])),
    ),
  );
  const without = (text: string, piece: string) =>
    piece.length < 4 ? text.replace(/\w+/g, (word) => (word === piece ? MASK : word)) : text.replaceAll(piece, MASK);
  return (text) => (literal.has(text) ? text : pieces.reduce(without, desired.scrub(text)));
}

function isSetting(pointer: string): boolean {
  return /^\/(url|user|database|basicAuthUser|jsonData|secureJsonData)(\/|$)/.test(pointer);
}

function mask(settings: JsonObject, sensitive: readonly string[]): JsonObject {
  return mapLeaves(settings, (leaf, path) => {
    if (leaf === null || leaf === '' || isIdentityField(path[0])) return leaf;
    if (sensitive.includes(toPointer(path)) || (typeof leaf !== 'boolean' && isNamedLikeSecret(settings, path)))
      return MASK;
    return typeof leaf === 'string'
      ? replaceSecretParameters(leaf.replace(URL_PASSWORD, `$1$2${MASK}`), () => MASK)
      : leaf;
  });
}

function liveContent({ entries, deletes }: Plan, { sources }: LiveState) {
  const masked: string[] = [];
  const touched = [...entries, ...deletes.map(({ live }) => ({ live, desired: undefined, attachments: undefined }))];
  const shown = touched.flatMap(({ live, desired, attachments }): [string, JsonObject][] => {
    if (!live) return [];
    const settings = comparable(live);
    const visible = mask(settings, sensitivePointers(desired, live));
    forEachLeaf(settings, (leaf, path) => {
      if (leaf !== valueAt(visible, ...path)) masked.push(JSON.stringify([live.uid, path, leaf]));
    });
    const writes = attachments?.flatMap((attachment) => attachment.writes);
    const pending = writes && {
      correlations: ['add', 'remove'].map((kind) =>
        writes.filter(({ effect }) => effect === kind).map(({ item }) => item ?? null),
      ),
    };
    return [[live.uid, { ...visible, ...bookkeeping(live), ...pending }]];
  });
  const holders = defaultHolders(entries, sources);
  if (holders) shown.push([THE_DEFAULT, { uid: holders }]);
  return { shown, masked };
}

function desiredContent({ desired, attachments }: PlannedEntry): JsonObject {
  const { settings, sensitive, isDefault, protect, ignore, checks, references } = desired;
  return {
    ...mask(comparable({ ...settings, isDefault: false }), sensitive),
    isDefault: isDefault ?? null,
    protect,
    ignore: ignore.map((path) => [...path]),
    checks,
    references: Object.entries(references)
      .filter(([pointer]) => isSetting(pointer))
      .sort(([a], [b]) => compareText(a, b)),
    ...sideOf(attachments, 'declared'),
  };
}

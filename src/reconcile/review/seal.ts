import { createHash, scryptSync } from 'node:crypto';
import { type DataSource, storedSecretKeys } from '../../model/data-source.js';
import { ATTACHMENT_KEYS, type AttachmentKey } from '../../model/declared.js';
import type { DesiredSource } from '../../model/desired.js';
import { compareText, forEachLeaf, fromPointer, type JsonObject, valueAt } from '../../model/json.js';
import { maskSource } from '../../model/masking.js';
import { MARKER_KEY } from '../../model/plugin-types.js';
import { type PlannedAttachment, sideOf } from '../../plan/attachments/table.js';
import { comparable } from '../../plan/diff.js';
import { sensitivePointers } from '../../plan/documents.js';
import { declaredDefault } from '../../plan/target.js';
import type { LiveState, Plan, PlannedEntry } from '../../plan/types.js';
import type { Planned } from '../observe/planning.js';

const NAMES_SHOWN = 5;

/** A label and its digest. */
type Digests = [string, string][];

/** Enough of a plan to tell later whether it still holds, and nothing from which a secret can be read. */
export type Seal = {
  name: string;
  url: string;
  orgId: number;
  rules: JsonObject;
  desired: Digests;
  live: Digests;
  /** The sensitive settings that were not resolved, and so not reviewed. */
  unresolved: string[];
  /** One slow, salted hash over the masked values on each side. Empty when there are none. */
  maskedDesired: string;
  maskedLive: string;
};

/** To compare with an earlier seal, leave out that seal's `unresolved`. */
export function sealPlan(
  { workspace, session, rules, state, plan }: Planned,
  salt: string,
  leaveOut: readonly string[] = [],
): Seal {
  const { redactor } = session.channel.options;
  const digests = (items: [string, unknown][]): Digests =>
    items
      .map(([label, content]): [string, string] => {
        const shown = JSON.stringify(
          redactor.scrubFields(content, ['name', 'uid', 'type', 'checks', ...ATTACHMENT_KEYS]),
        );
        return [redactor.scrub(label), createHash('sha256').update(salt).update(shown).digest('hex')];
      })
      .sort(([a, x], [b, y]) => compareText(a, b) || compareText(x, y));
  const slowHash = (values: string[]) =>
    values.length === 0 ? '' : scryptSync(values.sort().join('\n'), salt, 32).toString('hex');

  const fieldLabel = (uid: string, pointer: string) => redactor.scrub(uid) + pointer;
  const unresolved = plan.entries.flatMap(({ uid, desired }) =>
    desired.unresolved.map((pointer) => fieldLabel(uid, pointer)),
  );
  const unreviewed = new Set([...unresolved, ...leaveOut]);
  const maskedDesired = plan.entries.flatMap(({ uid, desired }) =>
    unrotatable(desired)
      .filter((pointer) => !unreviewed.has(fieldLabel(uid, pointer)))
      .map((pointer) => JSON.stringify([uid, pointer, valueAt(maskSource(desired.settings), ...fromPointer(pointer))])),
  );
  const live = liveContent(plan, state);

  return {
    name: workspace.name,
    url: redactor.scrub(session.url),
    orgId: state.orgId,
    rules: { ...rules, owner: rules.owner ?? null },
    desired: digests(plan.entries.map((entry) => [entry.uid, desiredContent(entry)])),
    live: digests(live.shown),
    unresolved,
    maskedDesired: slowHash(maskedDesired),
    maskedLive: slowHash(live.masked),
  };
}

/** The masked settings whose value is reviewed rather than rotated: a file's text, and where the secrets are sent. */
function unrotatable({ sensitive, references }: DesiredSource): string[] {
  return sensitive.filter((pointer) => pointer === '/url' || references[pointer]?.includes('$__file{'));
}

/** The sources that the plan rests on, and apart from them the values that it masks. */
function liveContent({ entries, deletes }: Plan, { sources }: LiveState) {
  const masked: string[] = [];
  const touched = [...entries, ...deletes.map(({ live }) => ({ live, desired: undefined, attachments: undefined }))];
  const shown = touched.flatMap(({ live, desired, attachments }): [string, unknown][] => {
    if (!live) return [];
    const settings = comparable(live);
    const visible = maskSource(settings, sensitivePointers(desired, live));
    forEachLeaf(settings, (leaf, path) => {
      if (leaf !== valueAt(visible, ...path)) masked.push(JSON.stringify([live.uid, path, leaf]));
    });
    return [[live.uid, { ...visible, ...bookkeeping(live), ...(attachments && pendingWrites(attachments)) }]];
  });
  if (entries.some((entry) => declaredDefault(entry) === true)) {
    const holders = sources.filter(({ isDefault }) => isDefault).map(({ uid }) => uid);
    shown.push(['the default', { uid: holders.sort() }]);
  }
  return { shown, masked };
}

function pendingWrites(attachments: readonly PlannedAttachment[]) {
  const items = (key: AttachmentKey, effect: string) =>
    attachments
      .flatMap((attachment) => (attachment.key === key ? attachment.writes : []))
      .filter((write) => write.effect === effect)
      .map(({ item }) => item);
  return Object.fromEntries(ATTACHMENT_KEYS.map((key) => [key, [items(key, 'add'), items(key, 'remove')]]));
}

function bookkeeping(source: DataSource) {
  const { id, version, readOnly, jsonData } = source;
  return { id, version, readOnly, marker: jsonData[MARKER_KEY], secrets: storedSecretKeys(source) };
}

/** A secret counts by where it comes from, so that a rotation does not make a plan stale. */
function desiredContent({ desired, attachments }: PlannedEntry) {
  const { settings, sensitive, isDefault, protect, ignore, checks, references } = desired;
  return {
    ...maskSource(comparable({ ...settings, isDefault: false }), sensitive),
    isDefault: isDefault ?? null,
    protect,
    ignore,
    checks,
    references: Object.entries(references).sort(([a], [b]) => compareText(a, b)),
    ...sideOf(attachments, 'declared'),
  };
}

/** What moved between two seals, each as a clause. Empty when the plan still holds. */
export function describeMoves(was: Seal, is: Seal): string[] {
  if (was.url !== is.url || was.orgId !== is.orgId) {
    return [`the workspace was ${was.url} (organisation ${was.orgId}) and is now ${is.url} (organisation ${is.orgId})`];
  }
  const rules = Object.keys(was.rules).filter((rule) => was.rules[rule] !== is.rules[rule]);
  const desired = differing(was.desired, is.desired);
  const live = differing(was.live, is.live);
  return [
    rules.length > 0 && `the options changed (${rules.join(', ')})`,
    desired !== '' && `the desired state changed (${desired})`,
    desired === '' && was.maskedDesired !== is.maskedDesired && 'the desired state changed (a masked field)',
    live !== '' && `the live content changed (${live})`,
    desired === '' && live === '' && was.maskedLive !== is.maskedLive && 'the live content changed (a masked field)',
  ].filter((move) => move !== false);
}

function differing(was: Digests, is: Digests): string {
  const onlyIn = (these: Digests, those: Digests) => {
    const known = new Set(those.map((pair) => pair.join(' ')));
    return these.filter((pair) => !known.has(pair.join(' '))).map(([label]) => label);
  };
  const labels = [...new Set([...onlyIn(was, is), ...onlyIn(is, was)])].sort();
  const rest = labels.length > NAMES_SHOWN ? ` and ${labels.length - NAMES_SHOWN} more` : '';
  return labels.slice(0, NAMES_SHOWN).join(', ') + rest;
}

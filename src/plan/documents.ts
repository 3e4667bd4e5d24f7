import { type DataSource, type Settings, storedSecretKeys } from '../model/data-source.js';
import type { DesiredSource, DesiredState } from '../model/desired.js';
import { forEachLeaf, type JsonObject, type Leaf, toPointer } from '../model/json.js';
import { hiddenAt, type IsHidden, maskSource } from '../model/masking.js';
import type { Change, SecretChange } from '../model/report.js';
import { MASK } from '../model/secret.js';
import { type AttachmentValues, type PlannedAttachment, sideOf } from './attachments/table.js';
import { comparable, maskedPatch, withoutEmpty } from './diff.js';
import { hiddenInLive, sensitivePointers } from './hidden.js';

interface Difference {
  desired: DesiredSource;
  live: DataSource | undefined;
  /** The settings that it should have. */
  target: Settings;
  secrets: readonly SecretChange[];
  attachments: readonly PlannedAttachment[];
  scrub: DesiredState['scrub'];
}

/** The `patch` and `before` of a change, both free of secrets. */
export function describeDifference(difference: Difference): Pick<Change, 'patch' | 'before'> {
  const { desired, live, target, secrets, attachments, scrub } = difference;
  const stored = live ? storedSecretKeys(live) : [];
  const removed = secrets.filter(({ reason }) => reason === 'removed').map(({ key }) => key);
  const sent = secrets.map(({ key }) => key).filter((key) => !removed.includes(key));

  const before = live ? document(comparable(live), secretsSet(stored), sideOf(attachments, 'before')) : {};
  const after = document(
    comparable(target),
    // Any other text makes a secret that is sent again differ. The patch shows the mask.
    { ...secretsSet(stored.filter((key) => !removed.includes(key))), ...secretsSet(sent, 'sent') },
    sideOf(attachments, 'after'),
  );
  // Elsewhere empty is the same as absent, but a new source without the key is open to all viewers.
  if (!live && desired.attachments.permissions) after.permissions ??= [];
  const sensitive = [...sensitivePointers(desired, live), ...removed.map(inJsonData)];
  const shownAfter = {
    ...maskSource(after, hiddenAt(sensitive)),
    secureJsonData: secretsSet([...stored, ...sent].filter((key) => !removed.includes(key))),
  };
  const patch = maskedPatch(before, after, shownAfter);
  return live ? { patch, before: maskLive(before, sensitive, desired, scrub) } : { patch };
}

export function describeLive(live: DataSource, scrub: DesiredState['scrub'], desired?: DesiredSource): JsonObject {
  const settings = document(comparable(live), secretsSet(storedSecretKeys(live)), {});
  return maskLive(settings, sensitivePointers(desired, live), desired, scrub);
}

/** Where a secret stands before it moves into secureJsonData, or after it moves out. */
function inJsonData(secretKey: string): string {
  return toPointer(['jsonData', secretKey]);
}

/** Beside what is known to be hidden, a value that git does not have may be one of its secrets, not yet moved. */
function maskLive(
  settings: JsonObject,
  sensitive: readonly string[],
  desired: DesiredSource | undefined,
  scrub: DesiredState['scrub'],
): JsonObject {
  const secrets = [...(desired?.secrets ?? [])];
  const isHidden = hiddenInLive(sensitive, desired);
  const isSecretsPlace = hiddenAt(secrets.map(([key]) => inJsonData(key)));
  const values = new Set(secrets.map(([, { value }]) => value?.reveal()));
  const declared = new Set<Leaf>();
  forEachLeaf(desired && { ...desired.settings, ...desired.attachments }, (leaf, path) => {
    if (!isHidden(path, leaf)) declared.add(leaf);
  });

  const isStray: IsHidden = (path, leaf) =>
    typeof leaf !== 'boolean' &&
    !declared.has(leaf) &&
    (isSecretsPlace(path) || [String(leaf), ...String(leaf).split(/[=&;\s]/)].some((word) => values.has(word)));
  return maskSource(
    settings,
    (path, leaf) => isHidden(path, leaf) || (secrets.length > 0 && isStray(path, leaf)),
    (text) => (declared.has(text) ? text : scrub(text)),
  );
}

/** jsonData and secureJsonData are always there, so that a patch names the key that changes and not its parent. */
function document(settings: JsonObject, secureJsonData: JsonObject, attachments: AttachmentValues): JsonObject {
  return { jsonData: {}, ...settings, secureJsonData, ...withoutEmpty(attachments) };
}

function secretsSet(keys: readonly string[], text = MASK): JsonObject {
  return Object.fromEntries(keys.toSorted().map((key) => [key, text]));
}

import { type DataSource, storedSecretKeys } from '../model/data-source.js';
import type { DesiredSource } from '../model/desired.js';
import { forEachLeaf, type JsonObject, toPointer, valueAt } from '../model/json.js';
import { readMarker } from '../model/marker.js';
import { isAmongInAnyOrder, maskSource } from '../model/masking.js';
import type { Change, SecretChange } from '../model/report.js';
import { MASK } from '../model/secret.js';
import { type AttachmentValues, type PlannedAttachment, sideOf } from './attachments/table.js';
import { comparable, maskedPatch, withoutEmpty } from './diff.js';
import { targetSettings } from './target.js';

interface Difference {
  desired: DesiredSource;
  live: DataSource | undefined;
  secrets: readonly SecretChange[];
  attachments: readonly PlannedAttachment[];
}

/** A field is masked on both sides if it is sensitive now or was so at our last write. */
export function sensitivePointers(desired: DesiredSource | undefined, live: DataSource | undefined): string[] {
  return [...(desired?.sensitive ?? []), ...((live && readMarker(live)?.masked) ?? [])];
}

/** The `patch` and `before` of a change, both free of secrets. */
export function describeDifference(difference: Difference): Pick<Change, 'patch' | 'before'> {
  const { desired, live, secrets, attachments } = difference;
  const stored = live ? storedSecretKeys(live) : [];
  const removed = secrets.filter(({ reason }) => reason === 'removed').map(({ key }) => key);
  const sent = secrets.map(({ key }) => key).filter((key) => !removed.includes(key));

  const before = live ? document(comparable(live), secretsSet(stored), sideOf(attachments, 'before')) : {};
  const after = document(
    comparable(targetSettings(desired, live)),
    // Any other text makes a secret that is sent again differ. The patch shows the mask.
    { ...secretsSet(stored.filter((key) => !removed.includes(key))), ...secretsSet(sent, 'sent') },
    sideOf(attachments, 'after'),
  );
  const sensitive = [...sensitivePointers(desired, live), ...removed.map(inJsonData)];
  const shownAfter = {
    ...maskSource(after, sensitive),
    secureJsonData: secretsSet([...stored, ...sent].filter((key) => !removed.includes(key))),
  };
  const patch = maskedPatch(before, after, shownAfter);
  return live ? { patch, before: maskLive(before, sensitive, desired) } : { patch };
}

export function describeLive(live: DataSource): JsonObject {
  const settings = document(comparable(live), secretsSet(storedSecretKeys(live)), {});
  return maskLive(settings, sensitivePointers(undefined, live), undefined);
}

/** Where a secret stands before it moves into secureJsonData, or after it moves out. */
function inJsonData(secretKey: string): string {
  return toPointer(['jsonData', secretKey]);
}

/** A live value that git does not declare may be a secret in a new place: in a reordered list, or not yet moved. */
function maskLive(settings: JsonObject, sensitive: readonly string[], desired: DesiredSource | undefined): JsonObject {
  const secrets = [...(desired?.secrets ?? [])];
  const places = [...sensitive, ...secrets.map(([key]) => inJsonData(key))];
  const values = new Set(secrets.map(([, { value }]) => value?.reveal()));
  const strays: string[] = [];
  forEachLeaf(settings, (leaf, path) => {
    if (places.length === 0 || typeof leaf === 'boolean' || leaf === valueAt(desired?.settings, ...path)) return;
    const words = [String(leaf), ...String(leaf).split(/[=&;\s]/)];
    const pointer = toPointer(path);
    if (isAmongInAnyOrder(places, pointer) || words.some((word) => values.has(word))) strays.push(pointer);
  });
  return maskSource(settings, [...sensitive, ...strays]);
}

/** jsonData and secureJsonData are always there, so that a patch names the key that changes and not its parent. */
function document(settings: JsonObject, secureJsonData: JsonObject, attachments: AttachmentValues): JsonObject {
  return { jsonData: {}, ...settings, secureJsonData, ...withoutEmpty(attachments) };
}

function secretsSet(keys: readonly string[], text = MASK): JsonObject {
  return Object.fromEntries(keys.toSorted().map((key) => [key, text]));
}

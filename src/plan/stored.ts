import { type DataSource, storedSecretKeys } from '../model/data-source.js';
import { describePath, forEachLeaf, valueAt } from '../model/json.js';
import { MARKER_KEY } from '../model/plugin-types.js';
import { comparable, lostFrom } from './diff.js';
import type { Write } from './target.js';

/** What Grafana, by its own account, did not make of a write. `before` is the source as it was, unless it is new. */
export function notStored(write: Write, before: DataSource | undefined, after: DataSource): string[] {
  // Grafana makes a first source the default unasked, which the executor then corrects.
  const sent = comparable({ ...write, isDefault: write.isDefault || (!before && after.isDefault) });
  const stored = comparable(after);

  const notRemoved: string[] = [];
  forEachLeaf(before && comparable(before), (leaf, path) => {
    if (valueAt(sent, ...path) === undefined && leaf === valueAt(stored, ...path))
      notRemoved.push(`the removal of ${describePath(path)}`);
  });
  const secrets = new Set([...(before ? storedSecretKeys(before) : []), ...Object.keys(write.secureJsonData)]);
  const wrongSecrets = [...secrets].flatMap((key) => {
    const isCleared = write.secureJsonData[key] === '';
    if (isCleared !== Object.hasOwn(after.secureJsonFields, key)) return [];
    return `${isCleared ? 'the removal of ' : ''}secureJsonData.${key}`;
  });

  return [
    ...(after.uid === write.uid ? [] : ['the uid']),
    ...lostFrom(sent, stored),
    ...notRemoved,
    ...wrongSecrets,
    ...(carriesMarkerOf(write, after) ? [] : ['the marker']),
  ];
}

/** No two writes have the same marker, so this shows whose write it was. */
export function carriesMarkerOf(write: Write, found: DataSource): boolean {
  return found.jsonData[MARKER_KEY] === write.jsonData[MARKER_KEY];
}

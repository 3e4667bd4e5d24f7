import { isAccessKey } from '../model/declared.js';
import type { Diagnostic } from '../model/diagnostic.js';
import { listAt, valueAt } from '../model/json.js';
import { aboutEntry } from './findings.js';
import type { PlannedEntry } from './types.js';

/** A key that limits access and is misspelt, or indented too far, is an error where the plan then lets more people in. */
export function leftOpen(entry: PlannedEntry): Diagnostic[] {
  const { live, change, desired } = entry;
  if (live && !change?.widensAccess) return [];
  const misspelt = desired.nearMisses.flatMap(({ meant: [key], position }) =>
    isAccessKey(key) ? { position, wayOut: `If you meant ${key}, write that; otherwise remove the key.` } : [],
  );
  const { jsonData } = desired.settings;
  const isOurs = (key: string) =>
    listAt(jsonData, key).some((item) => valueAt(item, 'permission') ?? valueAt(item, 'rules'));
  const misplaced = Object.keys(jsonData)
    .filter((key) => isAccessKey(key) && isOurs(key))
    .map((key) => ({ position: desired.locate(['jsonData', key]), wayOut: 'Move it out of jsonData.' }));

  return [...misspelt, ...misplaced].map(({ position, wayOut }) => ({
    ...aboutEntry(
      entry,
      'error',
      'misspelt-key',
      `would be open to more than was meant, because this key is not read. ${wayOut}`,
    ),
    ...position,
  }));
}

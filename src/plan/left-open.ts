import { isAccessKey } from '../model/declared.js';
import type { Diagnostic } from '../model/diagnostic.js';
import { readMarker } from '../model/marker.js';
import { aboutEntry } from './findings.js';
import type { PlannedEntry } from './types.js';

/**
 * A key that limits access and is misspelt, or wrongly indented, is an error where the plan then lets more people in,
 * and where git has had that key, since whom it now revokes would stay.
 */
export function leftOpen(entry: PlannedEntry): Diagnostic[] {
  const { live, change, desired } = entry;
  const matters = (key: string) => !live || change?.widensAccess || readMarker(live)?.applied?.attachments.has(key);
  return desired.nearMisses.flatMap(({ meant: [key], position }) => {
    if (!isAccessKey(key) || !matters(String(key))) return [];
    const message = `could be open to more than was meant, because this key is not read. If you meant ${key}, write that beside name; otherwise remove the key.`;
    return { ...aboutEntry(entry, 'error', 'misspelt-key', message), ...position };
  });
}

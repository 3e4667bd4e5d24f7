// What an update would remove or send astray without its author meaning it.
import { type DataSource, storedSecretKeys } from '../model/data-source.js';
import type { Diagnostic } from '../model/diagnostic.js';
import { describePath, fromPointer, type Path, textAt, toPointer, valueAt } from '../model/json.js';
import type { Change } from '../model/report.js';
import { aboutEntry } from './findings.js';
import { managedSecrets, targetSettings } from './target.js';
import type { PlannedEntry } from './types.js';

/** Where git says nothing, these go back to a default and do not vanish. */
const RESET_FIELDS = ['/access', '/basicAuth', '/withCredentials'];

export function unmeantLosses(entry: PlannedEntry): Diagnostic[] {
  const { live, change } = entry;
  if (!live || !change) return [];
  return [
    ...lostToNearMisses(entry, change),
    ...lostToIdleIgnores(entry, live, change),
    ...uncarried(entry, live),
    ...strayHeaders(entry, live),
  ];
}

function lostToNearMisses(entry: PlannedEntry, change: Change): Diagnostic[] {
  return entry.desired.nearMisses.flatMap(({ meant, position }) => {
    const lost = lostBy(meant, change);
    if (lost === undefined) return [];
    const message = `would lose ${lost}, because this key is not read. If you meant ${describePath(meant)}, write that; otherwise remove the key.`;
    return { ...aboutEntry(entry, 'error', 'misspelt-key', message), ...position };
  });
}

function lostBy(meant: Path, { patch, reasons, protect }: Change): string | undefined {
  if (meant[0] === 'protect') return reasons.includes('protect-changed') && !protect ? 'its protection' : undefined;
  const within = `${toPointer(meant)}/`;
  const loss = patch.find(({ op, path }) =>
    meant[0] === 'ignore'
      ? op !== 'add'
      : `${path}/`.startsWith(within) && (op === 'remove' || RESET_FIELDS.includes(path)),
  );
  return loss && describePath(fromPointer(loss.path));
}

/** A path under `ignore` that names nothing, but for its case or a list's index names what the update overwrites. */
function lostToIdleIgnores(entry: PlannedEntry, live: DataSource, { patch }: Change): Diagnostic[] {
  const outline = (path: Path) =>
    `${toPointer(path)
      .replace(/\/\d+(?=\/|$)|\[\*?\]|\/\*/g, '')
      .toLowerCase()}/`;
  const idle = entry.desired.ignore.filter(
    (path) =>
      path[0] === 'jsonData' && valueAt(live, ...path) === undefined && !path.some((key) => /^\d+$/.test(String(key))),
  );
  return idle.flatMap((path) => {
    const loss = patch.find(
      (operation) => operation.op !== 'add' && outline(fromPointer(operation.path)).startsWith(outline(path)),
    );
    if (!loss) return [];
    const lost = describePath(fromPointer(loss.path));
    const message = `would lose ${lost}, because ${describePath(path)} under ignore names nothing. Write the path exactly, with each index, or remove it.`;
    return aboutEntry(entry, 'error', 'misspelt-key', message, 'ignore');
  });
}

/** An ignored item of a list cannot keep its place when git has too few items before it. */
function uncarried(entry: PlannedEntry, live: DataSource): Diagnostic[] {
  const { desired } = entry;
  const items = desired.ignore.filter((path) => Array.isArray(valueAt(live, ...path.slice(0, -1))));
  return items.flatMap((path) => {
    if (valueAt(live, ...path) === undefined || valueAt(targetSettings(desired, live), ...path) !== undefined)
      return [];
    const message = `ignores ${describePath(path)}, which cannot be kept without the items before it. Declare those, list them before it under ignore, or ignore the whole list.`;
    return aboutEntry(entry, 'error', 'bad-value', message, 'ignore');
  });
}

/** Grafana pairs a header's name and value by their number alone. */
function strayHeaders(entry: PlannedEntry, live: DataSource): Diagnostic[] {
  const sent = new Set([...managedSecrets(entry.desired).map(([key]) => key), ...entry.clears]);
  return storedSecretKeys(live).flatMap((key) => {
    if (!/^httpHeaderValue\d+$/.test(key) || sent.has(key)) return [];
    const nameKey = key.replace('Value', 'Name');
    const [was, is] = [live, targetSettings(entry.desired, live)].map(({ jsonData }) =>
      textAt(jsonData, nameKey).toLowerCase(),
    );
    if (is === '' || is === was) return [];
    const message = `renames a header whose value Grafana keeps, so the old value will go out under the new name. Declare secureJsonData.${key}.`;
    return aboutEntry(entry, 'warning', 'secret-follows-header', message, 'jsonData', nameKey);
  });
}

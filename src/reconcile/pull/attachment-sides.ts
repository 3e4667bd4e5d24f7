// An attachment compares in its own form and order. An edit needs Grafana's side in the order of the file.
import { type EntryValues, isAccessKey } from '../../model/declared.js';
import { isJsonObject, type Json, listAt, valueAt, withValueAt } from '../../model/json.js';
import { compareAttachments, type PlannedAttachment } from '../../plan/attachments/table.js';
import type { LiveState, PlannedEntry } from '../../plan/types.js';
import { haveSameHolder } from './access.js';
import { fits, inGitsOrder } from './align.js';
import type { Sides } from './differences.js';

export function attachmentSides(
  { uid, desired, change }: PlannedEntry,
  { key, before, after }: PlannedAttachment,
  values: EntryValues,
  { attachments, server }: LiveState,
): Sides {
  const [written, shown] = [values[key], valueAt(change?.before, key)];
  if (!Array.isArray(before)) return { written, wanted: after, live: before, shown };

  // Each item is compared alone, to learn its form there.
  const expanded = listAt(desired.attachments[key]);
  const wanted = expanded.map((item) => {
    const [alone] = compareAttachments({ [key]: [item] }, attachments, { uid, server });
    return valueAt(alone?.declared, 0) ?? null;
  });
  // A comment on a grant is about its grantee, so another's grant is no edit of it.
  const mayBeOne = isAccessKey(key) ? haveSameHolder : undefined;
  const items = inGitsOrder(wanted, before, mayBeOne).map(([i, j]) => {
    const item = { written: expanded[i ?? -1], wanted: wanted[i ?? -1], live: before[j], shown: valueAt(shown, j) };
    return { i, ...(fits(item.wanted, item.live) ? item : withListsAsWritten(item)) };
  });
  for (const { i, wanted: item } of items) if (i !== undefined) wanted[i] = item ?? null;
  return {
    written,
    wanted,
    mayBeOne,
    live: items.map(({ live }) => live ?? null),
    shown: items.map((item) => item.shown ?? null),
  };
}

/** Where the comparison has sorted an item's list of plain values, their order means nothing either. */
function withListsAsWritten(item: Sides): Sides {
  return Object.entries(isJsonObject(item.written) ? item.written : {}).reduce((sides, [key, list]): Sides => {
    const isSorted =
      Array.isArray(list) && list.every((one) => typeof one !== 'object') && !fits(list, valueAt(sides.wanted, key));
    if (!isSorted || listAt(sides.live, key).length === 0) return sides;
    const order = inGitsOrder(list, listAt(sides.live, key));
    const withList = (side: Json | undefined, own = order.map(([, j]) => valueAt(side, key, j) ?? null)) =>
      isJsonObject(side) ? withValueAt(side, [key], own) : side;
    return { ...sides, wanted: withList(sides.wanted, list), live: withList(sides.live), shown: withList(sides.shown) };
  }, item);
}

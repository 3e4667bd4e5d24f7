import { inOrderOf } from '../../load/write.js';
import type { DataSource } from '../../model/data-source.js';
import { type EntryValues, KEY_ORDER } from '../../model/declared.js';
import { fromPointer, type Json, type JsonObject, toPointer, valueAt, withValueAt } from '../../model/json.js';
import { isIdentityField } from '../../model/masking.js';
import { MASK } from '../../model/secret.js';
import { isPending } from '../../plan/attachments/table.js';
import { comparable } from '../../plan/diff.js';
import { sensitivePointers } from '../../plan/hidden.js';
import { isIgnored } from '../../plan/ignored.js';
import { targetSettings } from '../../plan/target.js';
import type { LiveState, PlannedEntry } from '../../plan/types.js';
import { keysOf } from './align.js';
import { attachmentSides } from './attachment-sides.js';
import { type FieldChange, fieldChanges } from './differences.js';

/** What it takes for the entry, as `written`, to say what Grafana has. */
export function sourceChanges(
  entry: PlannedEntry,
  live: DataSource,
  written: EntryValues,
  state: LiveState,
): FieldChange[] {
  const { desired, change, attachments, uid } = entry;
  let wanted = desired.unresolved
    .map(fromPointer)
    .reduce((settings, path) => withValueAt(settings, path, MASK), comparable(targetSettings(desired, live)));
  // Git leaves an undeclared user to Grafana, but to turn on basic auth without it would be half of the edit.
  if (live.basicAuth && !wanted.basicAuth && !written.basicAuthUser && !isIgnored(desired, 'basicAuthUser')) {
    wanted = withValueAt(wanted, ['basicAuthUser'], undefined);
  }
  const held: JsonObject = { ...comparable(live), uid };
  const hidden = sensitivePointers(desired, live);
  const changesAt = (key: string, own?: Json) => {
    const shown = !isIdentityField(key)
      ? valueAt(change?.before, key)
      : hidden.includes(toPointer([key]))
        ? MASK
        : held[key];
    return fieldChanges({ written: valueAt(written, key), wanted: own, live: held[key], shown }, [key]);
  };

  const settings = keysOf(inOrderOf(KEY_ORDER, { ...wanted, ...comparable(live) })).flatMap((key) =>
    changesAt(key, wanted[key]),
  );
  // Without a uid, an entry is found by its name. The new name would find nothing, or another source.
  const pinned = written.uid === undefined && settings.some(({ path }) => path[0] === 'name') ? changesAt('uid') : [];
  const attached = attachments
    .filter((attachment) => isPending(attachment) && state.attachments.get(attachment.key))
    .flatMap((attachment) => fieldChanges(attachmentSides(entry, attachment, written, state), [attachment.key]));
  return [...settings.map((one) => (isRounded(one, live) ? { ...one, isRounded: true } : one)), ...pinned, ...attached];
}

/** Whether it would write a number that has more digits in Grafana than JavaScript keeps. */
function isRounded({ path }: FieldChange, live: DataSource): boolean {
  return Object.entries(live.exactNumbers ?? {}).some(
    ([pointer, digits]) => /^-?\d{16,}$/.test(digits) && `/jsonData${pointer}/`.startsWith(`${toPointer(path)}/`),
  );
}

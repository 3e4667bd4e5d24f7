// Turns the difference between git and Grafana into steps on the entry as it is written.
import type { Step } from '../../load/edit/editor.js';
import { inOrderOf } from '../../load/write.js';
import {
  forEachLeaf,
  isJsonObject,
  type Json,
  listAt,
  mapLeaves,
  type Path,
  valueAt,
  withValueAt,
} from '../../model/json.js';
import { escapeTemplate } from '../../model/written-text.js';
import { partsOf } from '../../secrets/bindings.js';
import { align, fits, keysOf, type MayBeOne } from './align.js';
import { findMoves, NAMING_KEYS } from './moves.js';

/** One place in a source, four times. */
export interface Sides {
  /** In the file, with its references. */
  written: Json | undefined;
  /** What that comes to, in the form of `live`. */
  wanted: Json | undefined;
  live: Json | undefined;
  /** `live` as it may be shown. */
  shown: Json | undefined;
  /** Of a list whose items have an identity. */
  mayBeOne?: MayBeOne | undefined;
}

/** A change to one value, or to one list, since an override can only replace a list whole. */
export interface FieldChange {
  path: Path;
  steps: Step[];
  /** What is written there afterwards. */
  value: Json | undefined;
  replacesReference: boolean;
  /** It would write a value that is masked. */
  writesSecret: boolean;
  /** It would write a number without its last digits. */
  isRounded?: boolean;
}

export function fieldChanges(sides: Sides, path: Path): FieldChange[] {
  const { written, wanted, live } = sides;
  if (fits(wanted, live)) return [];
  if ([written ?? {}, wanted ?? {}, live ?? {}].every(isJsonObject)) {
    return keysOf(wanted, live).flatMap((key) => fieldChanges(below(sides, key, key), [...path, key]));
  }
  const change: FieldChange = { path, steps: [], value: undefined, replacesReference: false, writesSecret: false };
  change.value = rewrite(sides, path, change);
  return [change];
}

function below({ written, wanted, live, shown }: Sides, inGit: string | number, inLive: string | number): Sides {
  return {
    written: valueAt(written, inGit),
    wanted: valueAt(wanted, inGit),
    live: valueAt(live, inLive),
    shown: valueAt(shown, inLive),
  };
}

/** Adds the steps to `change`, and returns the value that they leave. */
function rewrite(sides: Sides, path: Path, change: FieldChange): Json | undefined {
  const { written, wanted, live } = sides;
  if (fits(wanted, live)) return written;
  if (Array.isArray(written) && written.length > 0 && Array.isArray(live)) return rewriteList(sides, path, change);
  if (isJsonObject(written) && isJsonObject(live)) {
    // Removals come last, so that the mapping is never empty on the way.
    return keysOf(live, wanted).reduce(
      (result, key) => withValueAt(result, [key], rewrite(below(sides, key, key), [...path, key], change)),
      written,
    );
  }
  change.replacesReference ||= hasReference(written);
  const value = live === undefined ? undefined : taken(sides, change);
  change.steps.push(value === undefined ? { op: 'remove', path } : { op: 'set', path, value });
  return value;
}

function rewriteList(sides: Sides, path: Path, change: FieldChange): Json[] {
  const [written, live] = [listAt(sides.written), listAt(sides.live)];
  const wanted = written.map((_, index) => valueAt(sides.wanted, index) ?? null);
  const asWritten = align(wanted, live, sides.mayBeOne);
  // An item that has moved goes as it is written, with its comments and references.
  const { moved, order } = findMoves(wanted, live, asWritten);
  const isReordered = order.some((from, to) => from !== to);
  if (isReordered) change.steps.push({ op: 'reorder', path, order });
  change.writesSecret ||= moved.some(
    ({ i, j }) => !hasReference(written[i]) && !fits(live[j], valueAt(sides.shown, j)),
  );

  const reordered = order.map((index) => wanted[index] ?? null);
  const result: Json[] = [];
  for (const [place, j] of isReordered ? align(reordered, live, sides.mayBeOne) : asWritten) {
    const [i, here] = [order[place ?? -1], [...path, result.length]];
    if (j === undefined) {
      change.replacesReference ||= hasReference(written[i ?? -1]);
      change.steps.push({ op: 'remove', path: here });
    } else if (i !== undefined) {
      result.push(rewrite(below(sides, i, j), here, change) ?? null);
    } else {
      const value = taken(below(sides, -1, j), change, written[0]);
      change.steps.push({ op: 'insert', path: here, value });
      result.push(value);
    }
  }
  return result;
}

/** Grafana's value as a file says it, with its keys in the order of a `sibling`. */
function taken({ live = null, shown }: Sides, change: FieldChange, sibling?: Json): Json {
  change.writesSecret ||= JSON.stringify(live) !== JSON.stringify(shown);
  const known = keysOf(sibling);
  // Where the sibling's first key is missing, a key that the sibling lacks likely names the item in its place.
  const naming = known[0] !== undefined && valueAt(live, known[0]) === undefined ? keysOf(live) : [];
  const order = [...naming.filter((key) => !known.includes(key)), ...known, ...NAMING_KEYS];
  const ordered = (value: Json): Json =>
    Array.isArray(value) ? value.map(ordered) : isJsonObject(value) ? inOrderOf(order, value) : value;
  return (
    mapLeaves({ value: ordered(live) }, (leaf) => (typeof leaf === 'string' ? escapeTemplate(leaf) : leaf)).value ??
    null
  );
}

export function hasReference(value: Json | undefined): boolean {
  let found = false;
  forEachLeaf(
    value,
    (leaf) => (found ||= typeof leaf === 'string' && partsOf(leaf).some(({ kind }) => kind !== 'text')),
  );
  return found;
}

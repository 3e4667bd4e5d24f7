import type { Code } from '../../model/codes.js';
import type { EntryValues } from '../../model/declared.js';
import type { Json, Path } from '../../model/json.js';
import type { TypeInfo } from '../type-catalog.js';

/** An entry that Grafana would accept, to be searched for settings that will not work. */
export interface Subject {
  values: EntryValues;
  /** Undefined for a plugin that we have no schema for. */
  info: TypeInfo | undefined;
  /** `meant` is where an unread key likely belongs. */
  warn: (code: Code, message: string, path: Path, meant?: Path) => void;
}

/** What a reference expands to is not known here. */
export function holdsReference(value: Json | undefined): boolean {
  return typeof value === 'string' && value.includes('$');
}

const ignoredSets = new WeakMap<readonly string[], ReadonlySet<string>>();

/** Whether `ignore` names the field, or something around it. */
export function isLeftToUi({ values: { ignore } }: Subject, field: string): boolean {
  if (!ignore) return false;
  const ignored = ignoredSets.get(ignore) ?? new Set(ignore);
  ignoredSets.set(ignore, ignored);
  return field.split('.').some((_, index, keys) => ignored.has(keys.slice(0, index + 1).join('.')));
}

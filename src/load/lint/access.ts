import { isAccessKey } from '../../model/declared.js';
import { type Json, listAt, type Path, textAt, valueAt } from '../../model/json.js';
import type { Subject } from './subject.js';

/** Warns where a source is more open than its entry makes it look. */
export function lintAccess(subject: Subject): void {
  lintSlipped(subject, subject.values.jsonData, ['jsonData']);
  lintUnboundViewers(subject);
}

/** A plugin may have a setting of that name, so the value must look like ours too. */
function lintSlipped(subject: Subject, value: Json | undefined, path: Path): void {
  if (typeof value !== 'object' || value === null) return;
  for (const [key, child] of Object.entries(value)) {
    if (isAccessKey(key) && looksLikeAccess(child))
      subject.warn(
        'misspelt-key',
        `"${key}" has no effect under jsonData. Move it up, beside name.`,
        [...path, key],
        [key],
      );
    else lintSlipped(subject, child, [...path, key]);
  }
}

function looksLikeAccess(value: Json): boolean {
  if (!Array.isArray(value)) return false;
  return value.length === 0 || value.some((item) => valueAt(item, 'permission') ?? valueAt(item, 'rules'));
}

function lintUnboundViewers({ values, warn }: Subject): void {
  if (listAt(values.labelRules).length === 0) return;
  const gap = 'Label rules bind only their teams, and whoever else may query sees everything.';
  if (values.permissions === undefined) {
    const message = `${gap} By default that is every viewer. Declare permissions too.`;
    warn('missing-setting', message, ['labelRules']);
  }
  for (const [index, grant] of listAt(values.permissions).entries()) {
    const role = textAt(grant, 'role');
    if (role !== 'Viewer' && role !== 'Editor') continue;
    warn('doubtful-value', `${gap} This grant lets in every ${role}. Grant teams instead.`, ['permissions', index]);
  }
}

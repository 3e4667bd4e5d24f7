import { describePath, type Path, valueAt } from '../../model/json.js';
import { parseField } from '../../model/written-text.js';
import { type Shape, shapeBelow, type TypeInfo } from '../type-catalog.js';
import { likelySetting } from './likely-setting.js';
import type { Subject } from './subject.js';

/** A typo under `ignore` leaves the field that was meant to git, which then overwrites it. */
export function lintIgnore({ values, info, warn }: Subject): void {
  if (!info) return;
  values.ignore?.forEach((text, index) => {
    const path = parseField(text.replace(/\[(\d+)\]/g, '.$1'));
    const meant = valueAt(values, ...path) === undefined ? likelyPath(path, info) : undefined;
    if (!meant) return;
    const message = `This names no setting of the plugin, so nothing is ignored. Did you mean "${describePath(meant)}"?`;
    // A plan tells by itself what a path in the wrong case would lose.
    const isOnlyCase = meant.join().toLowerCase() === path.join().toLowerCase();
    warn('misspelt-key', message, ['ignore', index], isOnlyCase ? undefined : meant);
  });
}

function likelyPath([field = '', ...keys]: string[], info: TypeInfo): Path | undefined {
  let shape: Shape | undefined = field === 'jsonData' ? info.settings : info.secrets;
  for (const [depth, key] of keys.entries()) {
    const below = shapeBelow(shape, key);
    if (!below) {
      const likely = typeof shape === 'object' && !Array.isArray(shape) ? likelySetting(key, shape) : undefined;
      return likely === undefined ? undefined : [field, ...keys.with(depth, likely)];
    }
    shape = below;
  }
  return undefined;
}

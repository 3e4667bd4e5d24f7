import { shapeBelow } from '../type-catalog.js';
import { likelySetting } from './likely-setting.js';
import type { Subject } from './subject.js';

/** A key under secureJsonData may be a mistyped secret, so messages name only the keys that we know. */
export function lintSecrets({ values, info, warn }: Subject): void {
  if (!info) return;
  for (const key of Object.keys(values.secureJsonData ?? {})) {
    const likely = shapeBelow(info.secrets, key) ? undefined : likelySetting(key, info.secrets);
    if (likely)
      warn(
        'misspelt-key',
        `The plugin ignores this secret. Did you mean "${likely}"?`,
        ['secureJsonData', key],
        ['secureJsonData', likely],
      );
  }
}

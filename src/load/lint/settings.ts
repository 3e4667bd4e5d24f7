import { isSecretLookingKey } from '../../model/embedded-secrets.js';
import { isJsonObject, type Json, type Path } from '../../model/json.js';
import { looksSecret } from '../../model/masking.js';
import { describeKey } from '../spelling.js';
import { type Keys, type Shape, shapeBelow } from '../type-catalog.js';
import { likelySetting } from './likely-setting.js';
import { holdsReference, type Subject } from './subject.js';

/** Keys of the entry that one level of indentation too many puts under jsonData. */
const ENTRY_KEYS = ['secureJsonData', 'isDefault', 'basicAuth', 'basicAuthUser', 'protect', 'ignore', 'checks'];

export function lintSettings(subject: Subject): void {
  const { jsonData } = subject.values;
  if (!jsonData) return;
  for (const key of ENTRY_KEYS) {
    if (!Object.hasOwn(jsonData, key) || !(subject.info || key === 'protect' || key === 'secureJsonData')) continue;
    const message = `"${key}" has no effect under jsonData. Move it up, beside name and type.`;
    subject.warn('ignored-key', message, ['jsonData', key], [key]);
  }
  lintKeys(subject, jsonData, subject.info?.settings, ['jsonData']);
}

function lintKeys(subject: Subject, value: Json, shape: Shape | undefined, path: Path): void {
  if (Array.isArray(value)) {
    const itemShape = Array.isArray(shape) ? shape[0] : undefined;
    value.forEach((item, index) => lintKeys(subject, item, itemShape, [...path, index]));
  } else if (isJsonObject(value)) {
    const keys = typeof shape === 'object' && !Array.isArray(shape) ? shape : undefined;
    if (keys?.secure && keys.value) lintHeaderValue(subject, value.value, [...path, 'value']);
    for (const [key, child] of Object.entries(value)) {
      const childShape = shapeBelow(keys, key);
      if (!childShape) lintUnknownKey(subject, child, keys, [...path, key], key);
      if (typeof child === 'object') lintKeys(subject, child, childShape, [...path, key]);
    }
  }
}

/** In ClickHouse's list of headers, `secure: true` does not hide the value beside it. */
function lintHeaderValue({ values: { jsonData = {} }, warn }: Subject, value: Json | undefined, path: Path): void {
  if (!value || typeof value === 'object' || !looksSecret({ jsonData }, path, value)) return;
  const message = 'Every viewer can read this value. Move it to secureJsonData, as secureHttpHeaders.NAME.';
  warn('misplaced-secret', message, path);
}

function lintUnknownKey({ info, warn }: Subject, value: Json, keys: Keys | undefined, path: Path, key: string): void {
  const isFilled = (typeof value === 'string' && value !== '') || typeof value === 'number';
  const isPluginSecret = path.length === 2 && shapeBelow(info?.secrets, key) !== undefined;
  if (isFilled && (isPluginSecret || (!holdsReference(value) && isSecretLookingKey(key)))) {
    const advice = isPluginSecret ? 'Move it to secureJsonData.' : 'If it is a secret, move it to secureJsonData.';
    warn('misplaced-secret', `Every viewer can read ${describeKey(key)} under jsonData. ${advice}`, path);
    return;
  }
  const likely = keys && likelySetting(key, keys);
  if (likely)
    warn('misspelt-key', `The plugin ignores ${describeKey(key)}. Did you mean "${likely}"?`, path, [
      ...path.slice(0, -1),
      likely,
    ]);
}

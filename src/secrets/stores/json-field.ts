import { GrafsyncError } from '../../model/errors.js';
import { parseJson, parseJsonWithNumbersAsText, type Path, textAt, valueAt } from '../../model/json.js';
import { Secret } from '../../model/secret.js';

/** One field of the object at `base` in a stored JSON text. Numbers, booleans and objects come as their JSON text. */
export function secretField(json: Secret, base: Path, key: string): Secret {
  const value = valueAt(parseJson(json.reveal()), ...base, key);
  if (value === undefined || value === null) {
    throw new GrafsyncError('secret-not-found', `the secret has no key "${key}". Check the key's spelling.`);
  }
  if (typeof value !== 'number') return new Secret(typeof value === 'string' ? value : JSON.stringify(value));
  return new Secret(textAt(parseJsonWithNumbersAsText(json.reveal()), ...base, key));
}

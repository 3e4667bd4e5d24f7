import { GrafsyncError } from '../../model/errors.js';
import { type JsonObject, valueAt } from '../../model/json.js';
import { Secret } from '../../model/secret.js';

/** One field of a stored JSON object. Numbers and objects come as their JSON text. */
export function secretField(fields: JsonObject, key: string): Secret {
  const value = valueAt(fields, key);
  if (value === undefined || value === null) {
    throw new GrafsyncError('secret-not-found', `the secret has no key "${key}". Check the key's spelling.`);
  }
  if (typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER) {
    throw new GrafsyncError('store-failed', `"${key}" is a number too long to read exactly. Store it as a string.`);
  }
  return new Secret(typeof value === 'string' ? value : JSON.stringify(value));
}

import { createHash, createHmac } from 'node:crypto';
import type { Environment } from '../model/declared.js';
import { GrafsyncError } from '../model/errors.js';
import { Secret } from '../model/secret.js';

export const FINGERPRINT_KEY_VARIABLE = 'GRAFSYNC_FINGERPRINT_KEY';

/** Every viewer can read the fingerprints, so the key must withstand guessing offline. */
const MIN_KEY_LENGTH = 32;

export function readFingerprintKey(env: Environment): Secret | undefined {
  const key = env[FINGERPRINT_KEY_VARIABLE]?.trim();
  if (!key) return undefined;
  if (key.length < MIN_KEY_LENGTH) {
    throw new GrafsyncError(
      'short-fingerprint-key',
      `${FINGERPRINT_KEY_VARIABLE} is too short: it needs at least ${MIN_KEY_LENGTH} characters. Make one with "openssl rand -hex 32".`,
    );
  }
  return new Secret(key);
}

/** `store:<digest>`, from the expanded template and the stores' versions. No stored value goes into it. */
export function storeFingerprint(uid: string, field: string, provenance: readonly string[][]): string {
  const digest = createHash('sha256').update(JSON.stringify([uid, field, provenance]));
  return `store:${digest.digest('hex').slice(0, 32)}`;
}

/** `hmac-<key id>:<digest>`. The key id tells a changed key from a rotated secret. */
export function keyedFingerprint(uid: string, field: string, value: Secret, key: Secret): string {
  const mac = (...input: string[]) => createHmac('sha256', key.reveal()).update(JSON.stringify(input)).digest('hex');
  return `hmac-${mac('key id').slice(0, 8)}:${mac(uid, field, value.reveal()).slice(0, 32)}`;
}

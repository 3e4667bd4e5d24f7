import { hash } from 'node:crypto';
import type { Json } from '../model/json.js';

const DIGEST_LENGTH = 16;

export function digestOf(value: Json): string {
  return hash('sha256', JSON.stringify(value), 'base64url').slice(0, DIGEST_LENGTH);
}

/** Its items have no order. */
export function attachmentDigest(value: Json): string {
  return digestOf(
    [value]
      .flat()
      .map((item) => JSON.stringify(item))
      .sort(),
  );
}

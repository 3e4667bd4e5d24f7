import { randomUUID } from 'node:crypto';
import type { Stamp } from '../../plan/target.js';
import type { Planned } from '../observe/planning.js';

/** Six random bytes. Node draws a UUID's in batches, where `randomBytes` calls OpenSSL each time. */
export function newWriteId(): string {
  return Buffer.from(randomUUID().slice(-12), 'hex').toString('base64url');
}

export function newStamp({ rules: { owner }, workspace: { spec } }: Planned, commit?: string): Stamp {
  return {
    owner,
    commit,
    workspace: spec.declared && spec.name,
    write: newWriteId(),
    at: new Date().toISOString().replace(/\.\d+/, ''),
  };
}

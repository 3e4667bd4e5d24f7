import { randomBytes } from 'node:crypto';
import { plainError, type Refusal, typedError } from './http/replies.js';
import type { Profile } from './profiles.js';
import { SERVER_ADMIN_ID } from './state/people.js';

/** A Creator is an Editor who may also create sources, and list teams and accounts. */
export type Role = 'Admin' | 'Creator' | 'Viewer';

export interface Caller {
  kind: 'user' | 'token';
  userId: number;
  orgId: number;
  role: Role;
}

interface Token {
  userId: number;
  orgId: number;
  role: Role;
  state: 'valid' | 'expired' | 'revoked';
}

const FAILURES = {
  missing: { old: 'Unauthorized', id: 'auth.unauthorized', message: 'Unauthorized' },
  invalid: { old: 'invalid API key', id: 'api-key.invalid', message: 'Invalid API key' },
  expired: { old: 'Expired API key', id: 'api-key.expired', message: 'Expired API key' },
  revoked: { old: 'Revoked token', id: 'api-key.revoked', message: 'Revoked API key' },
  password: {
    old: 'invalid username or password',
    id: 'password-auth.failed',
    message: 'Invalid username or password',
  },
};

/** The tokens, and the one user who can sign in: admin:admin, who is an Admin of every org. */
export class Accounts {
  /** The org that the user acts in when a request names none. */
  currentOrgId = 1;
  readonly #tokens = new Map<string, Token>();
  readonly #profile: Profile;

  constructor(profile: Profile) {
    this.#profile = profile;
  }

  addToken(orgId: number, role: Role, userId: number): string {
    const token = `glsa_sandbox${randomBytes(16).toString('hex')}`;
    this.#tokens.set(token, { userId, orgId, role, state: 'valid' });
    return token;
  }

  endToken(token: string, state: 'expired' | 'revoked'): void {
    const known = this.#tokens.get(token);
    if (!known) throw new Error('This sandbox did not issue that token.');
    known.state = state;
  }

  authenticate(authorization: string | undefined, askedOrgId: number | undefined): Caller {
    const [scheme, credential = ''] = (authorization ?? '').split(' ');
    if (scheme === 'Bearer') return this.#authenticateToken(credential, askedOrgId);
    if (scheme !== 'Basic') throw this.#failure('missing');
    if (Buffer.from(credential, 'base64').toString() !== 'admin:admin') throw this.#failure('password');
    return { kind: 'user', userId: SERVER_ADMIN_ID, orgId: askedOrgId ?? this.currentOrgId, role: 'Admin' };
  }

  #authenticateToken(credential: string, askedOrgId: number | undefined): Caller {
    const token = this.#tokens.get(credential);
    if (!token) throw this.#failure('invalid');
    if (token.state !== 'valid') throw this.#failure(token.state);
    if (this.#profile.rejectsTokenInOtherOrg && askedOrgId !== undefined && askedOrgId !== token.orgId) {
      throw typedError(401, 'api-key.organization-mismatch', 'API key does not belong to the requested organization');
    }
    return { kind: 'token', userId: token.userId, orgId: token.orgId, role: token.role };
  }

  #failure(reason: keyof typeof FAILURES): Refusal {
    const { old, id, message } = FAILURES[reason];
    return this.#profile.typedErrors ? typedError(401, id, message) : plainError(401, old);
  }
}

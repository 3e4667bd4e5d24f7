import { GrafsyncError } from '../model/errors.js';
import { isHeaderValue } from '../model/http.js';
import type { Redactor } from '../model/redactor.js';
import { Secret } from '../model/secret.js';

export interface Credentials {
  /** The value of the Authorization header. */
  header(): Secret;
  /** Called when Grafana rejects `rejected`. True if there is now another header to try. */
  renew?(rejected: Secret): Promise<boolean>;
}

/** For a token or `user:password`. Grafana's tokens hold no colon. */
export function authorizationHeader(auth: string, redactor: Redactor): Secret {
  const colon = auth.indexOf(':');
  if (colon >= 0) {
    const pair = auth.replace(/[\r\n]+$/, '');
    const encoded = Buffer.from(pair).toString('base64');
    for (const secret of [pair.slice(colon + 1), encoded]) redactor.add(secret);
    return new Secret(`Basic ${encoded}`);
  }
  const token = auth.trim();
  redactor.add(token);
  if (token === '' || !isHeaderValue(token)) {
    throw new GrafsyncError(
      'bad-credential',
      'The Grafana token is empty or holds a line break or another stray character. Copy it again.',
    );
  }
  return new Secret(`Bearer ${token}`);
}

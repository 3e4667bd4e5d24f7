import { randomInt } from 'node:crypto';

export interface Reply {
  status: number;
  headers?: Record<string, string>;
  /** A string or Buffer is sent as it is, anything else as JSON. */
  body?: string | object;
}

/** Thrown to answer a request at the first check that fails. */
export class Refusal extends Error {
  readonly reply: Reply;

  constructor(status: number, body: object) {
    super(`Refused with ${status}`);
    this.reply = { status, body };
  }
}

export function ok(body: object): Reply {
  return { status: 200, body };
}

export function redirect(location: string): Reply {
  return { status: 302, headers: { location, 'content-type': 'text/html' }, body: '<a>Found</a>.\n' };
}

export function plainError(status: number, message: string): Refusal {
  return new Refusal(status, { message, traceID: '' });
}

export function typedError(statusCode: number, messageId: string, message: string): Refusal {
  return new Refusal(statusCode, { statusCode, messageId, message });
}

export function badRequestData(): Refusal {
  return plainError(400, 'bad request data');
}

export function unknownRoute(): Refusal {
  return new Refusal(404, { message: 'Not found' });
}

export function accessDenied(action: string, hasRbac: boolean): Refusal {
  if (!hasRbac) return plainError(403, 'Permission denied');
  return new Refusal(403, {
    accessErrorId: `ACE${randomInt(1e9, 1e10)}`,
    title: 'Access denied',
    message: `You'll need additional permissions to perform this action. Permissions needed: ${action}`,
  });
}

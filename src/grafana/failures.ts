import type { Code } from '../model/codes.js';
import { GrafsyncError } from '../model/errors.js';
import type { HttpResponse } from '../model/http.js';
import { type Json, textAt } from '../model/json.js';
import { type Call, type ChannelOptions, MAX_RETRY_AFTER_MS, retryAfterMs } from './channel.js';

export interface Reply extends HttpResponse {
  /** Undefined when the body is not JSON. */
  json: Json | undefined;
}

/** A request that failed. `code` tells why: docs/codes.md lists the codes. */
export class GrafanaError extends GrafsyncError {
  override name = 'GrafanaError';
  /** Undefined when no reply came. */
  readonly status: number | undefined;
  /** Whether the same request may succeed later. A write that failed this way may have been committed. */
  readonly transient: boolean;

  constructor(code: Code, message: string, status?: number, transient = false) {
    super(code, message);
    this.status = status;
    this.transient = transient;
  }
}

export function hasCode(cause: unknown, ...codes: Code[]): boolean {
  return cause instanceof GrafsyncError && codes.includes(cause.code);
}

/** Tells a route that the server lacks or blocks from a data source that it lacks. */
export function isMissingRoute({ status, json, body }: Reply): boolean {
  const message = json === undefined ? body : textAt(json, 'message');
  return (
    (status === 404 && message.trim() === 'Not found') ||
    (status === 400 && /^(Bad Request: )?Not allowed\.?$/.test(message.trim()))
  );
}

/** Only Grafana's own words prove that something does not exist. A gateway's 404 proves nothing. */
const ABSENCE =
  /^((source )?data source|dashboard|correlation) not found$|^no correlation found$|^unable to find datasource$/i;

const CHECK_URL =
  "Check that the URL is Grafana's base address, sub-path included, and that no sign-in page is in front of it.";

export function unexpectedReply(call: Call, { status, json }: Reply, { url }: ChannelOptions): GrafanaError {
  const what = json === undefined ? 'something that is not complete JSON' : "JSON that is not Grafana's";
  return new GrafanaError(
    'unexpected-reply',
    `${url} answered ${label(call)} with ${what} (${status}). ${CHECK_URL}`,
    status,
    true,
  );
}

function label({ method, path }: Call): string {
  return `${method} ${path.replace(/\?.*/, '')}`;
}

/** Only the `message` of a JSON body is ever quoted, and only after redaction. */
export function explainFailure(call: Call, reply: Reply, options: ChannelOptions): GrafanaError {
  const { status } = reply;
  const message = textAt(reply.json, 'message');
  const said = message === '' ? String(status) : `${status}: ${options.redactor.quote(message)}`;
  const failure = (code: Code, text: string, transient = false) => new GrafanaError(code, text, status, transient);
  const refused = `Grafana refused ${label(call)} (${said}).`;

  if (status >= 300 && status < 400) {
    return failure(
      'redirect',
      `${options.url} answered with a redirect (${status}), which is never followed. ${CHECK_URL}`,
    );
  }
  if (isMissingRoute(reply))
    return failure('route-missing', `${options.url} does not offer ${label(call)}. ${CHECK_URL}`);
  if (status === 401)
    return failure('unauthorized', `${refused} ${signInAdvice(message, textAt(reply.json, 'messageId'))}`);
  if (status === 403) {
    if (/read.only|provisioning/i.test(message))
      return failure('read-only', `${refused} Change it where it is provisioned.`);
    if (/quota/i.test(message)) return failure('rejected', `${refused} Delete unused data sources or raise the quota.`);
    const role = 'Give the service account or user the Admin role in this organisation.';
    const network = "On Amazon Managed Grafana, check that the workspace's network access control admits this machine.";
    const isGrafanas = textAt(reply.json, 'accessErrorId') !== '' || /permission|access denied/i.test(message);
    return failure('forbidden', isGrafanas ? `${refused} ${role}` : `${refused} ${network} Otherwise: ${role}`);
  }
  if (status === 404) {
    if (ABSENCE.test(message)) return failure('not-found', refused);
    return failure('unexpected-reply', `${options.url} answered ${label(call)} with ${said}. ${CHECK_URL}`);
  }
  if (status === 409) return failure(/already exists/.test(message) ? 'already-exists' : 'conflict', refused);
  if (status === 429 || status >= 500) {
    const wait = retryAfterMs(reply);
    if (wait > MAX_RETRY_AFTER_MS) {
      return failure(
        'rate-limited',
        `${refused} It asks for a pause of ${Math.round(wait / 1000)} s: run again after that.`,
      );
    }
    if (status === 429) return failure('rate-limited', `${refused} Lower --concurrency or try later.`, true);
    return failure(
      'server-error',
      `Grafana failed at ${label(call)} (${said}). Its log has the cause; try again later.`,
      true,
    );
  }
  // A database error in the lookup before a delete is a 400.
  return failure('rejected', refused, message === 'Failed to delete datasource');
}

function signInAdvice(message: string, messageId: string): string {
  if (/expired|revoked/i.test(message)) return 'The token has expired or was revoked: make a new one.';
  if (messageId.includes('organization'))
    return "The token belongs to another organisation than the workspace's orgId.";
  return 'Check that the token or password is right, has not expired and belongs to this workspace.';
}

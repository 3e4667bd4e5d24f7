import type { Code } from '../model/codes.js';
import { GrafsyncError } from '../model/errors.js';
import { type HttpResponse, MAX_RETRY_AFTER_MS, retryAfterMs } from '../model/http.js';
import { type Json, textAt } from '../model/json.js';
import { type Call, type ChannelOptions, isWaking, MAX_WAKING_MINUTES } from './channel.js';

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

/** A 403 that is not in Grafana's words, so something in front of it may have sent it. */
export class TurnedAwayError extends GrafanaError {}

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

const CHECK_GATEWAY = 'If a gateway is in front of Grafana, check its headers and the client certificate.';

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
    return failure('redirect', describeRedirect(call, reply, options));
  }
  if (isMissingRoute(reply))
    return failure('route-missing', `${options.url} does not offer ${label(call)}. ${CHECK_URL}`);
  // Grafana gives every refusal a message.
  const gateway = message === '' ? ` ${CHECK_GATEWAY}` : '';
  if (status === 401)
    return failure('unauthorized', `${refused} ${signInAdvice(message, textAt(reply.json, 'messageId'))}${gateway}`);
  if (status === 403) {
    // This comes first, because the permissions that it names may hold any word.
    const role = 'Give the service account or user the Admin role in this organisation.';
    if (textAt(reply.json, 'accessErrorId') !== '' || /permission|access denied|\w:(read|write)\b/i.test(message))
      return failure('forbidden', `${refused} ${role}`);
    if (/read.only|provisioning/i.test(message))
      return failure('read-only', `${refused} Change it where it is provisioned.`);
    if (/quota/i.test(message)) return failure('rejected', `${refused} Delete unused data sources or raise the quota.`);
    const network = "On Amazon Managed Grafana, check that the workspace's network access control admits this machine.";
    return new TurnedAwayError('forbidden', `${refused} ${network} ${CHECK_GATEWAY} Otherwise: ${role}`, status);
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
    if (isWaking(reply)) {
      return failure(
        'server-error',
        `${options.url} is still waking up, and grafsync waits ${MAX_WAKING_MINUTES} minutes at most. Open it in a browser, then run again.`,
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
  return failure('rejected', refused + gateway, message === 'Failed to delete datasource');
}

/** Names the target without its user, password, parameters, query and fragment, where sign-in pages carry secrets. */
function describeRedirect(call: Call, { status, headers }: Reply, { url, redactor }: ChannelOptions): string {
  const [location = ''] = [headers.location ?? []].flat();
  const target =
    location !== '' && URL.canParse(location, url + call.path) ? new URL(location, url + call.path) : undefined;
  const opening = `${url} answered with a redirect (${status})`;
  if (!target?.protocol.startsWith('http')) return `${opening}, which is never followed. ${CHECK_URL}`;

  const shown = redactor.quote(target.origin + target.pathname.replace(/(;|%3[bf]).*/i, ''));
  const route = call.path.replace(/\?.*/, '');
  const base = shown.endsWith(route) ? shown.slice(0, -route.length) : url;
  const advice = base === url ? `${CHECK_URL} ${CHECK_GATEWAY}` : `If that is your Grafana, give ${base} as its URL.`;
  return `${opening} to ${shown}, which is never followed. ${advice}`;
}

function signInAdvice(message: string, messageId: string): string {
  if (/expired|revoked/i.test(message)) return 'The token has expired or was revoked: make a new one.';
  if (messageId.includes('organization'))
    return "The token belongs to another organisation than the workspace's orgId.";
  return 'Check that the token or password is right, has not expired and belongs to this workspace.';
}

import { GrafanaError } from '../../grafana/failures.js';
import { Transport } from '../../grafana/transport.js';
import type { DataSourceSummary } from '../../model/data-source.js';
import { isJsonObject, type Json, type JsonObject } from '../../model/json.js';
import type { Session } from '../fleet/session.js';

/** A bad credential, a rate limit and an outage: they would meet any request. */
const SAYS_NOTHING = [401, 429, 502, 503, 504];

/** Whether Grafana, or something in front of it, said no. Any other failure says nothing about an assumption. */
export function isRefusal(cause: unknown): cause is GrafanaError {
  return cause instanceof GrafanaError && cause.status !== undefined && !SAYS_NOTHING.includes(cause.status);
}

/** Undefined in place of a refusal. */
export async function unlessRefused<Result>(request: Promise<Result>): Promise<Result | undefined> {
  try {
    return await request;
  } catch (cause) {
    if (isRefusal(cause)) return undefined;
    throw cause;
  }
}

/** The reads that several assumptions share. */
export class Probe {
  readonly session: Session;
  #sources: Promise<DataSourceSummary[]> | undefined;
  #settings: Promise<Json> | undefined;
  #permissions: Promise<JsonObject | undefined> | undefined;

  constructor(session: Session) {
    this.session = session;
  }

  get(path: string): Promise<Json> {
    return new Transport(this.session.channel, this.session.signal).read(path, (json) => json);
  }

  /** As they were before any write. */
  sources(): Promise<DataSourceSummary[]> {
    return (this.#sources ??= this.session.client.list());
  }

  settings(): Promise<Json> {
    return (this.#settings ??= this.get('/api/frontend/settings'));
  }

  /** The caller's scopes by action. Undefined where role-based access control is off, or its API is blocked. */
  permissions(): Promise<JsonObject | undefined> {
    return (this.#permissions ??= unlessRefused(this.get('/api/access-control/user/permissions')).then((json) =>
      isJsonObject(json) ? json : undefined,
    ));
  }
}

import { Accounts } from './accounts.js';
import { LoopbackClient } from './backends/loopback-client.js';
import { type GrafanaVersion, type Profile, PROFILES } from './profiles.js';
import { OrgState } from './state/org-state.js';
import { PluginTable } from './state/plugin-table.js';

export interface GrafanaOptions {
  /** Default 12.4. */
  grafanaVersion?: GrafanaVersion;
  /** Behave as Amazon Managed Grafana. */
  amg?: boolean;
  /** With permissions on sources and, unless `amg`, query caching and label rules. */
  enterprise?: boolean;
  /** Default true. Without it there is no route to install a plugin. */
  pluginAdmin?: boolean;
  /** How long a plugin that was just installed comes and goes. Default 2000 with `amg`, otherwise 0. */
  pluginSpreadMs?: number;
  /** Wait this long before handling each request. */
  latencyMs?: number;
  /** Serve under this path, such as `/grafana`. */
  subPath?: string;
  /** Cut the data source list here. Default 5000; 0 means no limit. */
  listLimit?: number;
  /** As on MySQL: names and uids compare without case, and a value too long for its column is a 500. */
  caseInsensitiveNames?: boolean;
  /** As on SQLite: a write that arrives while another is in flight gets the generic 500. */
  failOverlappingWrites?: boolean;
  /** This many requests about a source that was just created get 403, as from a stale permission cache. */
  forbiddenAfterCreate?: number;
  /** Default true. Without it there are no alert rule routes. */
  unifiedAlerting?: boolean;
  /** As 12.0 to 12.3: nothing converts between the dashboard schemas, and `/api` answers 406 for schema 2. */
  refusesSchema2?: boolean;
  /** As with `datasourcesRerouteLegacyCRUDAPIs`: a source read by uid has `version: 0`. */
  losesVersionOnRead?: boolean;
  /** As an idle Grafana Cloud stack: every answer is a 503 until this long after the first request. */
  sleepMs?: number;
}

/** The settings and state of one simulated server. */
export class Grafana {
  readonly options: Required<GrafanaOptions>;
  readonly profile: Profile;
  readonly plugins: PluginTable;
  readonly accounts: Accounts;
  readonly backends = new LoopbackClient();
  readonly #orgs = new Map<number, OrgState>();
  #lastSourceId = 0;

  constructor(options: GrafanaOptions) {
    const subPath = (options.subPath ?? '').split('/').filter(Boolean);
    this.options = {
      grafanaVersion: options.grafanaVersion ?? '12.4',
      amg: options.amg ?? false,
      enterprise: options.enterprise ?? false,
      pluginAdmin: options.pluginAdmin ?? true,
      pluginSpreadMs: options.pluginSpreadMs ?? (options.amg ? 2000 : 0),
      latencyMs: options.latencyMs ?? 0,
      subPath: subPath.map((segment) => `/${segment}`).join(''),
      listLimit: options.listLimit ?? 5000,
      caseInsensitiveNames: options.caseInsensitiveNames ?? false,
      failOverlappingWrites: options.failOverlappingWrites ?? false,
      forbiddenAfterCreate: options.forbiddenAfterCreate ?? 0,
      unifiedAlerting: options.unifiedAlerting ?? true,
      refusesSchema2: options.refusesSchema2 ?? false,
      losesVersionOnRead: options.losesVersionOnRead ?? false,
      sleepMs: options.sleepMs ?? 0,
    };
    this.profile = PROFILES[this.options.grafanaVersion];
    this.plugins = new PluginTable(this.profile);
    this.accounts = new Accounts(this.profile);
  }

  get hasRbac(): boolean {
    return !(this.options.amg && this.profile.major === 9);
  }

  get hasSourcePermissions(): boolean {
    return this.options.enterprise && this.hasRbac;
  }

  get hasApis(): boolean {
    return this.profile.dashboardVersions.length > 0;
  }

  org(id: number): OrgState {
    let org = this.#orgs.get(id);
    if (!org) {
      org = new OrgState(id, this.options.caseInsensitiveNames, this.profile.major < 10);
      this.#orgs.set(id, org);
    }
    return org;
  }

  /** Ids count across orgs and are never reused. A test may ask for a particular one. */
  takeSourceId(wanted = this.#lastSourceId + 1): number {
    this.#lastSourceId = Math.max(this.#lastSourceId, wanted);
    return wanted;
  }
}

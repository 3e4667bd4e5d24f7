import pLimit from 'p-limit';
import { DashboardReader } from '../../grafana/dashboard-reader.js';
import { GrafanaError, hasCode } from '../../grafana/failures.js';
import { listAlertRules, listDashboards, listLibraryPanels, type Titled } from '../../grafana/listings.js';
import { Transport } from '../../grafana/transport.js';
import { GrafsyncError } from '../../model/errors.js';
import { isJsonObject, type JsonObject, textAt } from '../../model/json.js';
import { ATTACHMENTS } from '../../plan/attachments/table.js';
import type { LiveState } from '../../plan/types.js';
import type { UsageScan } from '../../plan/usage/reference.js';
import { Referrers } from '../../plan/usage/referrers.js';
import type { Session } from '../fleet/session.js';
import { readAttachments } from './attachments.js';

type Scanned = Pick<LiveState, 'sources' | 'mayBeCut'>;

/** From this version on, a variable for `prometheus` offers the Amazon and Azure plugins too. No route tells. */
const FLAVOURS_SINCE = 12;

/** Reads all that can point at a data source. What cannot be read is a gap, never a sign that nothing does. */
export function scanUsage(session: Session, state: Scanned): Promise<UsageScan> {
  return new Scanner(session).scan(state);
}

class Scanner {
  readonly #session: Session;
  readonly #transport: Transport;
  readonly #referrers = new Referrers();
  readonly #gaps: string[] = [];

  constructor(session: Session) {
    this.#session = session;
    this.#transport = new Transport(session.channel, session.signal);
  }

  async scan({ sources, mayBeCut }: Scanned): Promise<UsageScan> {
    if (mayBeCut) this.#gaps.push('The list of data sources may be cut, so links from the rest cannot be seen.');
    const settings = await this.#readSettings();
    const reader = new DashboardReader(this.#transport, textAt(settings, 'namespace'), sources[0]?.orgId ?? 1);
    const uids = sources.map(({ uid }) => uid);
    const links = readAttachments(this.#session.client, (key) => ('links' in ATTACHMENTS[key] ? uids : undefined));
    const [attachments] = await Promise.all([
      this.#orGap('The attachments of data sources', links),
      // With alerting off there are no rules, and no routes for them.
      settings.unifiedAlertingEnabled !== false && this.#orGap('The alert rules', this.#scanAlerting()),
      this.#orGap('The list of dashboards', this.#scanDashboards(reader)),
    ]);
    return {
      referrers: this.#referrers.all(),
      attachments: attachments ?? new Map(),
      offersFlavours: Number(/\d+/.exec(textAt(settings, 'buildInfo', 'version'))?.[0]) >= FLAVOURS_SINCE,
      gaps: this.#gaps.sort(),
    };
  }

  async #scanAlerting(): Promise<void> {
    this.#referrers.addAlerting();
    const { rules, refusal } = await listAlertRules(this.#transport);
    for (const { uid, title, model } of rules) this.#referrers.addAlertRule(uid, title, model);
    if (refusal) this.#gap('Some alert rules', refusal);
  }

  async #scanDashboards(reader: DashboardReader): Promise<void> {
    const [listed, whyUnlisted] = await Promise.all([listDashboards(this.#transport), this.#scanLibraryPanels()]);
    const failures = new Map<Titled, GrafsyncError>();

    // One at a time per slot, so that only the references of thousands of dashboards stay in memory.
    await pLimit(this.#session.channel.options.concurrency).map(listed, async (dashboard) => {
      const { uid, title } = dashboard;
      try {
        const { model, isWhole, failure } = await reader.read(uid);
        const hasItsPanels = this.#referrers.addDashboard(uid, title, model, isWhole);
        if (failure) failures.set(dashboard, failure);
        if (!hasItsPanels && whyUnlisted)
          this.#gaps.push(`A library panel of the dashboard "${title}" could not be read: ${whyUnlisted}`);
      } catch (cause) {
        failures.set(dashboard, asFailure(cause));
      }
    });

    // Only a new list proves that a dashboard was deleted meanwhile.
    const isMissing = (failure: GrafsyncError) => failure instanceof GrafanaError && failure.status === 404;
    const current = [...failures.values()].some(isMissing) ? await listDashboards(this.#transport) : listed;
    const existing = new Set(current.map(({ uid }) => uid));
    for (const [{ uid, title }, failure] of failures)
      if (existing.has(uid) || !isMissing(failure)) this.#gap(`The dashboard "${title}"`, failure);
  }

  /** If a panel that is not listed may still exist, it tells why. That matters only when a dashboard shows one. */
  async #scanLibraryPanels(): Promise<string | undefined> {
    try {
      const { panels, withheld } = await listLibraryPanels(this.#transport);
      for (const { uid, title, model } of panels) this.#referrers.addLibraryPanel(uid, title, model);
      return withheld > 0 ? 'Grafana withholds it. Give the token the Admin role.' : undefined;
    } catch (cause) {
      if (hasCode(cause, 'route-missing')) return asFailure(cause).message;
      this.#gap('The library panels', asFailure(cause));
      return undefined;
    }
  }

  /** Without them, each question that they answer is taken in the careful way. */
  async #readSettings(): Promise<JsonObject> {
    try {
      return await this.#transport.read('/api/frontend/settings', (json) => (isJsonObject(json) ? json : undefined));
    } catch (cause) {
      asFailure(cause);
      return {};
    }
  }

  async #orGap<Result>(what: string, reading: Promise<Result>): Promise<Result | undefined> {
    try {
      return await reading;
    } catch (cause) {
      this.#gap(what, asFailure(cause));
      return undefined;
    }
  }

  #gap(what: string, { message }: GrafsyncError): void {
    this.#gaps.push(`${what} could not be read: ${message}`);
  }
}

/** An interruption or a bug ends the scan. */
function asFailure(cause: unknown): GrafsyncError {
  if (!(cause instanceof GrafsyncError) || hasCode(cause, 'interrupted')) throw cause;
  return cause;
}

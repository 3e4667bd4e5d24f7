import type { DataSource, DataSourceSummary } from '../../model/data-source.js';
import type { AttachmentKey } from '../../model/declared.js';
import type { DesiredState } from '../../model/desired.js';
import { GrafsyncError } from '../../model/errors.js';
import { readMarker } from '../../model/marker.js';
import { remembered } from '../../model/memo.js';
import { Pseudonyms } from '../../model/pseudonyms.js';
import type { LiveAttachments } from '../../plan/attachments/table.js';
import { sensitivePointers } from '../../plan/hidden.js';
import { type Match, matchSources } from '../../plan/match.js';
import type { LiveState, PlanRules } from '../../plan/types.js';
import { classifyUndeclared } from '../../plan/undeclared.js';
import type { Session } from '../fleet/session.js';
import { readAttachments } from './attachments.js';
import { FactFinder } from './fact-finder.js';
import { type Listing, listSources, withUnlisted } from './listing.js';

/** Reads what a plan needs of a workspace, and nothing twice. */
export class Observer {
  readonly #session: Session;
  readonly #rules: PlanRules;
  readonly #pseudonyms: Pseudonyms;
  readonly #facts: FactFinder;
  readonly #records = new Map<string, Promise<DataSource | undefined>>();
  #listing: Promise<Listing> | undefined;
  #isReadingAhead = false;

  constructor(session: Session, rules: PlanRules, pseudonyms: Pseudonyms) {
    this.#pseudonyms = pseudonyms;
    this.#session = session;
    this.#rules = rules;
    this.#facts = new FactFinder(session);
  }

  listing(): Promise<Listing> {
    return (this.#listing ??= listSources(this.#session, this.#pseudonyms));
  }

  /** While the files are being parsed, fetches the sources that we wrote: they are likely to be declared. */
  async readAhead(): Promise<void> {
    this.#isReadingAhead = true;
    try {
      const { sources } = await this.listing();
      // Whatever is declared will be created, and a create needs its plugin.
      if (sources.length === 0) await this.#facts.plugins();
      const queue = sources.values();
      const work = async () => {
        for (const source of queue) {
          if (!this.#isReadingAhead) return;
          const marker = readMarker(source);
          if (marker && marker.owner === this.#rules.owner) await this.#record(source);
        }
      };
      await Promise.all(Array.from({ length: this.#session.channel.options.concurrency }, work));
    } catch {
      // `observe` meets the same failure, if it needs that read.
    }
  }

  stopReadingAhead(): void {
    this.#isReadingAhead = false;
  }

  async observe(desired: DesiredState): Promise<LiveState> {
    const listing = await this.listing();
    const { orgId, mayBeCut } = listing;
    const records = new Map<string, DataSource>();
    let sources = await withUnlisted(listing, desired, this.#session);

    // A record can differ from its row in the list, or be gone, and that can change what matches.
    for (;;) {
      const matches = matchSources(desired.sources, sources);
      for (const { live, desired: entry } of matches)
        if (live) this.#pseudonyms.addLive(live, sensitivePointers(entry, live));
      const { undeclared } = classifyUndeclared(matches, desired, { sources, orgId }, this.#rules);
      const needed = [
        ...matches.flatMap(({ live }) => live ?? []),
        ...undeclared.filter(({ fate }) => fate === 'delete').map(({ source }) => source),
      ];
      const unread = new Set(needed.filter(({ uid }) => !records.has(uid)));
      if (unread.size === 0) {
        const pluginIds = (desired.plugins ?? []).map(({ id }) => id);
        const [server, attachments, pluginVersions] = await Promise.all([
          this.#facts.neededFor(matches, sources.length),
          this.#attachments(matches),
          pluginIds.length > 0 ? this.#session.client.plugins.versions(pluginIds) : undefined,
        ]);
        return { orgId, sources, records, mayBeCut, attachments, pluginVersions, server };
      }
      const read = await Promise.all([...unread].map((source) => this.#record(source)));
      for (const record of read) if (record) records.set(record.uid, record);
      sources = sources.flatMap((source) => (unread.has(source) ? (records.get(source.uid) ?? []) : source));
    }
  }

  #record(source: DataSourceSummary): Promise<DataSource | undefined> {
    return remembered(this.#records, source.uid, async () => {
      const record = await this.#session.routes.read(source);
      if (!record || record.uid === source.uid) return record;
      throw new GrafsyncError(
        'unexpected-reply',
        `Asked for the uid ${source.uid}, Grafana gave another data source. Check any cache in front of it.`,
      );
    });
  }

  #attachments(matches: readonly Match[]): Promise<LiveAttachments> {
    const uidsFor = (key: AttachmentKey) => {
      const declaring = matches.filter(({ desired }) => key in desired.attachments);
      return declaring.length > 0 ? declaring.flatMap(({ live }) => live?.uid ?? []) : undefined;
    };
    return readAttachments(this.#session.client, uidsFor, {
      declared: matches.map(({ desired }) => desired.attachments),
    });
  }
}

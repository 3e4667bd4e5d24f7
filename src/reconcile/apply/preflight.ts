import { randomBytes } from 'node:crypto';
import pLimit from 'p-limit';
import { hasCode } from '../../grafana/failures.js';
import type { SourceAddress } from '../../grafana/source-routes.js';
import { type DataSourceSummary, storedSecretKeys } from '../../model/data-source.js';
import { warning } from '../../model/diagnostic.js';
import { toDiagnostic } from '../../model/errors.js';
import { omitKeys, textAt } from '../../model/json.js';
import { formatMarker, isPreflightSource, maskedIn, readAnyMarker } from '../../model/marker.js';
import { MARKER_KEY, SERVER_OWNED_KEYS } from '../../model/plugin-types.js';
import { accessWrites } from '../../plan/attachments/sequence.js';
import { compareAttachments, withAccess } from '../../plan/attachments/table.js';
import { comparable, isSame } from '../../plan/diff.js';
import { buildWrite, type Write } from '../../plan/target.js';
import type { PlannedEntry } from '../../plan/types.js';
import { type Checked, checkSource, judge, mergeChecked } from '../observe/checks.js';
import type { Planned } from '../observe/planning.js';
import { newStamp } from './stamp.js';
import { wasHeldBack } from './write-retrier.js';
import { Writer } from './writer.js';

/** A younger one may belong to a run that is still going. */
const LEFTOVER_AGE_MS = 15 * 60_000;
const FAILURE_CODE = 'preflight-failed';

/** Tries configurations on temporary data sources, and removes those whatever happens. */
export class Preflight {
  readonly #planned: Planned;
  readonly #creator: Writer;
  /** Deaf to interruption. */
  readonly #finisher: Writer;

  constructor(planned: Planned) {
    this.#planned = planned;
    this.#creator = new Writer(planned.session, planned.readAt);
    this.#finisher = new Writer(planned.session.finishing(), planned.readAt);
  }

  async run(): Promise<Checked> {
    const { plan, session } = this.#planned;
    const entries = plan.entries.filter(({ writesSource }) => writesSource);
    // Every trial ends, and so cleans up, before the first failure is passed on.
    const limit = pLimit(session.channel.options.concurrency);
    const trials = entries.map((entry) => limit(() => this.#try(entry)));
    await Promise.allSettled(trials);
    return mergeChecked(await Promise.all(trials));
  }

  /** Removes the temporary sources that a killed run of the same owner left behind. */
  async sweep(): Promise<void> {
    const { listing, rules } = this.#planned;
    const isLeftover = (source: DataSourceSummary) => {
      const marker = readAnyMarker(source);
      return (
        marker?.kind === 'preflight' && marker.owner === rules.owner && Date.now() - marker.createdAt > LEFTOVER_AGE_MS
      );
    };
    await Promise.all(listing.temporary.filter(isLeftover).map((source) => this.#remove(source)));
  }

  async #try(entry: PlannedEntry): Promise<Checked> {
    const { session, rules, state } = this.#planned;
    const write = buildWrite(entry, entry.live, newStamp(this.#planned));
    const obstacle = whyNotTriable(entry, write);
    if (obstacle) return judge(entry, [{ status: 'not-checked', message: `Not tried: ${obstacle}.` }], FAILURE_CODE);

    const uid = `grafsync-preflight-${randomBytes(8).toString('hex')}`;
    const masked = maskedIn(write).filter((pointer) => pointer !== '/name' && pointer !== '/uid');
    const marker = formatMarker({ kind: 'preflight', uid, owner: rules.owner, createdAt: Date.now(), masked });
    const jsonData = { ...omitKeys(write.jsonData, SERVER_OWNED_KEYS), [MARKER_KEY]: marker };
    let address: SourceAddress | undefined = { uid };
    try {
      const live = await this.#creator
        .create(
          { ...write, uid, name: uid, isDefault: false, version: undefined, jsonData },
          (created) => (address = created),
        )
        .catch((cause: unknown) => {
          if (wasHeldBack(cause)) address = undefined;
          throw cause;
        });
      // It holds the real secrets, and Grafana opens it to all viewers as it does any new source.
      const access = compareAttachments(withAccess(entry.desired.attachments), state.attachments, {
        uid,
        server: state.server,
      });
      for (const step of accessWrites(access)) await this.#finisher.attach(step);
      return await checkSource(session, { ...entry, live }, FAILURE_CODE);
    } catch (cause) {
      if (hasCode(cause, 'interrupted')) throw cause;
      return judge(entry, [{ status: 'failed', message: toDiagnostic(cause).message }], FAILURE_CODE);
    } finally {
      if (address) await this.#remove(address);
    }
  }

  async #remove(source: SourceAddress): Promise<void> {
    const { session, workspace, readAt } = this.#planned;
    try {
      const found = await session.finishing().routes.read(source);
      if (found && isPreflightSource(found)) await new Writer(session.finishing(), readAt).delete(found);
    } catch (cause) {
      const message = `The temporary data source ${source.uid} could not be removed, and may be open to all viewers; a later apply does that. ${toDiagnostic(cause).message}`;
      workspace.report(warning('preflight-leftover', message));
    }
  }
}

function whyNotTriable({ live, change }: PlannedEntry, write: Write): string | undefined {
  const { secureJsonData, jsonData } = write;
  const undeclared = live ? storedSecretKeys(live).filter((key) => !Object.hasOwn(secureJsonData, key)) : [];
  if (undeclared.length > 0) return `it has secrets that git does not declare (${undeclared.join(', ')})`;
  if (live && change?.secrets.length === 0 && isSame(comparable(live), comparable(write)))
    return 'only its marker changes';
  const needsMintedId =
    ['authType', 'sigV4AuthType'].some((key) => textAt(jsonData, key) === 'grafana_assume_role') ||
    ['grafanaExternalId', 'sigV4GrafanaExternalId'].some((key) => textAt(jsonData, key) !== '');
  return needsMintedId ? 'it relies on an external id that Grafana mints for each data source' : undefined;
}

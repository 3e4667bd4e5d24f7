import type { DataSource } from '../../model/data-source.js';
import { readMarker } from '../../model/marker.js';
import { type KeyedWrite, sequenceOf } from '../../plan/attachments/sequence.js';
import { compareAttachments, withLinks } from '../../plan/attachments/table.js';
import { lacksNeededUrl } from '../../plan/server-rules.js';
import { buildWrite, declaredDefault, type Write } from '../../plan/target.js';
import type { PlannedEntry } from '../../plan/types.js';
import { unfinishedStates } from '../../plan/unfinished.js';
import { readAttachmentsOf } from '../observe/attachments.js';
import type { Planned } from '../observe/planning.js';
import type { Ledger } from './ledger.js';
import { newStamp } from './stamp.js';
import { wasHeldBack } from './write-retrier.js';
import { Writer } from './writer.js';

/** What the steps of one apply share. */
export interface Progress {
  ledger: Ledger;
  writer: Writer;
  /** By uid, each source as our last write left it. */
  written: Map<string, DataSource>;
  liveCount: number;
}

interface Occasion {
  parkedAs?: string | undefined;
  /** The keys of the attachments that are known to be written by now. */
  stored?: readonly string[];
}

/** Writes a declared source and its attachments, and notes in the ledger how far it got. */
export class EntryWriter {
  readonly #planned: Planned;
  readonly #progress: Progress;
  readonly #commit: string | undefined;
  /** Deaf to interruption, which must not leave a new source open. */
  readonly #closer: Writer;

  constructor(planned: Planned, progress: Progress, commit: string | undefined) {
    this.#planned = planned;
    this.#progress = progress;
    this.#commit = commit;
    this.#closer = new Writer(planned.session.finishing(), planned.readAt);
  }

  async write(entry: PlannedEntry, parkedAs?: string): Promise<void> {
    const { written, ledger } = this.#progress;
    const live = written.get(entry.uid) ?? entry.live;
    if (live) return this.#update(entry, live, { parkedAs });

    const { closing } = sequenceOf(entry);
    let created = await this.#create(entry, closing);
    written.set(entry.uid, created);
    ledger.notePartly(entry.uid, 'It was created.');
    if (closing.some(({ savesSource }) => savesSource)) created = await this.#readAgain(created);
    const hasFlag = created.isDefault === (entry.desired.isDefault ?? created.isDefault);
    if (!hasFlag && created.isDefault) ledger.notePartly(entry.uid, 'It was created, and Grafana made it the default.');
    if (!hasFlag || (closing.length > 0 && looksSaved(created)))
      await this.#update(entry, created, { stored: closing.map(({ key }) => key) });
  }

  /** `needs` are the uids that the step waited for. */
  async attachRest(entry: PlannedEntry, needs: readonly string[]): Promise<void> {
    const { uid, live, desired } = entry;
    const { session, state } = this.#planned;
    let { attachments } = entry;
    // Grafana only hides what points at a deleted source, and shows it again once that uid is back.
    if (live && needs.some((needed) => needed !== uid)) {
      const linking = withLinks(desired.attachments);
      const fresh = await readAttachmentsOf(session.client, uid, linking);
      attachments = [
        ...attachments.filter(({ key }) => !(key in linking)),
        ...compareAttachments(linking, fresh, { uid, server: state.server }),
      ];
    }
    await this.attach(entry, sequenceOf({ ...entry, attachments }).after);
  }

  async attach(entry: PlannedEntry, writes: readonly KeyedWrite[]): Promise<void> {
    const { writer, ledger, written } = this.#progress;
    for (const write of writes) {
      await writer.attach(write);
      ledger.notePartly(entry.uid, `Some of its ${write.key} are written.`);
      const seen = written.get(entry.uid) ?? entry.live;
      if (!write.savesSource || !seen) continue;
      const saved = await this.#readAgain(seen);
      if (looksSaved(saved)) await this.#update(entry, saved, { stored: [write.key] });
    }
  }

  async #create(entry: PlannedEntry, closing: readonly KeyedWrite[]): Promise<DataSource> {
    const progress = this.#progress;
    const write = buildWrite(entry, undefined, this.#stamp(entry));
    // It may have to go again, and so takes the default from another only once it is sure to stay.
    if (closing.length > 0 && progress.liveCount > 0 && !lacksNeededUrl(entry.desired)) write.isDefault = false;
    let id: number | undefined;
    try {
      const created = await progress.writer.create(write, (source) => {
        id = source.id;
        progress.liveCount++;
      });
      for (const step of closing) await this.#closer.attach(step);
      return created;
    } catch (cause) {
      if (closing.length > 0 && (id !== undefined || !wasHeldBack(cause))) await this.#withdraw(write, id);
      throw cause;
    }
  }

  async #withdraw(write: Write, id: number | undefined): Promise<void> {
    const { session, readAt } = this.#planned;
    const { ledger } = this.#progress;
    try {
      // A writer of its own, which has not given up on the workspace.
      const wasThere = await new Writer(session.finishing(), readAt).withdraw(write, id);
      if (id !== undefined) this.#progress.liveCount--;
      if (wasThere) ledger.notePartly(write.uid, 'It was removed again, because a new source is open to all viewers.');
    } catch {
      ledger.notePartly(write.uid, 'It could not be removed again, and may be open to all viewers.');
    }
  }

  async #update(entry: PlannedEntry, live: DataSource, { parkedAs, stored }: Occasion): Promise<void> {
    const { writer, written } = this.#progress;
    const write = {
      ...buildWrite(entry, live, this.#stamp(entry, stored)),
      name: parkedAs ?? entry.desired.settings.name,
    };
    // The default moves only with the final write, which waits for its successor.
    const flag = parkedAs === undefined ? declaredDefault(entry) : undefined;
    written.set(
      entry.uid,
      await writer.update(live, { ...write, isDefault: flag ?? live.isDefault }, flag === undefined),
    );
  }

  async #readAgain(seen: DataSource): Promise<DataSource> {
    const found = await this.#progress.writer.readAfterSave(seen);
    this.#progress.written.set(seen.uid, found);
    return found;
  }

  #stamp(entry: PlannedEntry, stored: readonly string[] = []) {
    return { ...newStamp(this.#planned, this.#commit), unfinished: unfinishedStates(entry, stored) };
  }
}

/** Whether the next plan would take it for saved outside git. */
function looksSaved(source: DataSource): boolean {
  return source.version !== 0 && source.version !== readMarker(source)?.version;
}

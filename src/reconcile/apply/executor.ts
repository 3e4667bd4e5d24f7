import pLimit from 'p-limit';
import type { DataSource } from '../../model/data-source.js';
import { count, error } from '../../model/diagnostic.js';
import type { Outcome } from '../../model/report.js';
import { compareAttachments, isPending } from '../../plan/attachments/table.js';
import { parkingName } from '../../plan/match.js';
import { orderSteps, type Step } from '../../plan/order.js';
import { buildWrite, declaredDefault } from '../../plan/target.js';
import type { PlannedEntry } from '../../plan/types.js';
import { readAttachments } from '../observe/attachments.js';
import type { Planned } from '../observe/planning.js';
import { Ledger } from './ledger.js';
import { newStamp, Writer } from './writer.js';

export interface Execution {
  outcomes: Map<string, Outcome>;
  /** By uid, each source as our last write left it. */
  written: ReadonlyMap<string, DataSource>;
}

/** Carries out a plan, stage by stage. One failure stops only the steps that depend on it. */
export class Executor {
  readonly #planned: Planned;
  readonly #stages: Step[][];
  readonly #ledger: Ledger;
  readonly #writer: Writer;
  readonly #written = new Map<string, DataSource>();
  readonly #commit: string | undefined;
  #liveCount: number;

  constructor(planned: Planned, commit: string | undefined) {
    this.#commit = commit;
    this.#planned = planned;
    this.#stages = orderSteps(planned.plan);
    this.#ledger = new Ledger(planned.workspace, this.#stages.flat());
    this.#writer = new Writer(planned.session, planned.readAt);
    this.#liveCount = planned.state.sources.length;
  }

  /** `verify` runs before the last deletes, and gives the uids that failed it. A delete that relies on one is dropped. */
  async run(verify?: (execution: Execution) => Promise<readonly string[]>): Promise<void> {
    const { workspace, session } = this.#planned;
    const lastWrite = this.#stages.findLastIndex((stage) => stage.some(({ kind }) => kind !== 'delete'));
    await this.#runStages(this.#stages.slice(0, lastWrite + 1));
    const unsound = await verify?.({ outcomes: this.outcomes, written: this.#written });
    this.#ledger.unsound = new Set(unsound);
    await this.#runStages(this.#stages.slice(lastWrite + 1));

    const left = [...this.outcomes.values()].filter((outcome) => outcome === 'not-attempted').length;
    if (left > 0 && (session.signal?.aborted || this.#ledger.wasHalted)) {
      const [code, why] = session.signal?.aborted
        ? (['interrupted', 'The run was interrupted'] as const)
        : (['halted', 'The workspace is out of reach'] as const);
      workspace.report(error(code, `${why}, with ${count(left, 'change')} not attempted. Run apply again to finish.`));
    }
  }

  get outcomes(): Map<string, Outcome> {
    return this.#ledger.outcomes;
  }

  async #runStages(stages: readonly Step[][]): Promise<void> {
    const limit = pLimit(this.#planned.session.channel.options.concurrency);
    for (const stage of stages) {
      // Grafana makes the first source of an empty workspace the default; parallel creates would all be first.
      let alone = 0;
      for (const step of stage) {
        if (this.#liveCount > 0) break;
        await this.#attempt(step);
        alone++;
      }
      await limit.map(stage.slice(alone), (step) => this.#attempt(step));
    }
  }

  async #attempt(step: Step): Promise<void> {
    const ledger = this.#ledger;
    const blocker = [step.uid, ...step.needs].find((uid) => ledger.hasFallenShort(uid));
    const isInterrupted = this.#planned.session.signal?.aborted;
    if (isInterrupted || blocker !== undefined) {
      if (step.kind === 'delete') await this.#putBack(step.deletion.live);
      return ledger.skipped(step, isInterrupted ? undefined : blocker);
    }
    try {
      await this.#perform(step);
      ledger.succeeded(step);
    } catch (cause) {
      ledger.failed(step, cause);
    }
  }

  async #perform(step: Step): Promise<void> {
    if (step.kind === 'delete') {
      await this.#writer.delete(this.#written.get(step.uid) ?? step.deletion.live);
      this.#liveCount--;
    } else if (step.kind === 'set-aside') {
      const name = parkingName(step.deletion.live.name);
      this.#written.set(step.uid, await this.#writer.rename(step.deletion.live, name));
      this.#ledger.notePartly(step.uid, `It is named "${name}" for now.`);
    } else if (step.kind === 'attach') {
      await this.#attach(step.entry, step.needs);
    } else if (step.kind === 'park') {
      // The uid stays, so a run that is killed here is matched and finished by the next.
      const name = parkingName(step.uid);
      await this.#write(step.entry, name);
      this.#ledger.notePartly(step.uid, `It is named "${name}" for now.`);
    } else {
      await this.#write(step.entry);
      const pending = step.entry.attachments.filter(isPending).map(({ key }) => key);
      this.#ledger.notePartly(step.uid, `Its settings are written, but not all of its ${pending.join(' and ')}.`);
    }
  }

  /** Gives a source that was set aside its name again, unless its successor has that by now. */
  async #putBack({ uid, name }: DataSource): Promise<void> {
    const aside = this.#written.get(uid);
    if (!aside) return;
    const writer = new Writer(this.#planned.session.finishing(), this.#planned.readAt);
    // If this fails, the change's own message says what it is named.
    if (await writer.rename(aside, name).catch(() => undefined)) this.#ledger.notePartly(uid, undefined);
  }

  async #write(entry: PlannedEntry, parkedAs?: string): Promise<void> {
    const stamp = () => newStamp(this.#planned, this.#commit);
    let live = this.#written.get(entry.uid) ?? entry.live;
    if (!live) {
      live = await this.#writer.create(buildWrite(entry, undefined, stamp()), () => this.#liveCount++);
      this.#written.set(entry.uid, live);
      if (!live.isDefault || entry.desired.isDefault !== false) return;
      this.#ledger.notePartly(entry.uid, 'It was created, and Grafana made it the default.');
    }
    const write = { ...buildWrite(entry, live, stamp()), name: parkedAs ?? entry.desired.settings.name };
    // The default moves only with the final write, which waits for its successor.
    const flag = parkedAs === undefined ? declaredDefault(entry) : undefined;
    this.#written.set(
      entry.uid,
      await this.#writer.update(live, { ...write, isDefault: flag ?? live.isDefault }, flag === undefined),
    );
  }

  async #attach(entry: PlannedEntry, needs: readonly string[]): Promise<void> {
    const { uid, live, desired } = entry;
    const { session, state } = this.#planned;
    let { attachments } = entry;
    // Grafana only hides what points at a deleted source, and shows it again once that uid is back.
    if (live && needs.some((needed) => needed !== uid)) {
      const fresh = await readAttachments(session.client, (key) => (key in desired.attachments ? [uid] : undefined));
      attachments = compareAttachments(desired.attachments, fresh, { uid, server: state.server });
    }
    for (const { key, writes } of attachments) {
      for (const write of writes) {
        await this.#writer.attach(write);
        this.#ledger.notePartly(uid, `Some of its ${key} are written.`);
      }
    }
  }
}

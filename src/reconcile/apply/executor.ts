import pLimit from 'p-limit';
import type { DataSource } from '../../model/data-source.js';
import { count, error } from '../../model/diagnostic.js';
import type { Outcome } from '../../model/report.js';
import { sequenceOf } from '../../plan/attachments/sequence.js';
import { parkingName } from '../../plan/match.js';
import { orderSteps, type Step } from '../../plan/order.js';
import { provides } from '../../plan/plugins.js';
import type { Planned } from '../observe/planning.js';
import { EntryWriter, type Progress } from './entry-writer.js';
import { Ledger } from './ledger.js';
import { Writer } from './writer.js';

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
  readonly #progress: Progress;
  readonly #entries: EntryWriter;

  constructor(planned: Planned, commit: string | undefined) {
    this.#planned = planned;
    this.#stages = orderSteps(planned.plan);
    this.#ledger = new Ledger(planned.workspace, this.#stages.flat());
    this.#writer = new Writer(planned.session, planned.readAt);
    this.#progress = {
      ledger: this.#ledger,
      writer: this.#writer,
      written: this.#written,
      liveCount: planned.state.sources.length,
    };
    this.#entries = new EntryWriter(planned, this.#progress, commit);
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

  /** Grafana would take a source whose plugin could not be installed, and it would be dead. */
  leaveOutDead(pluginOutcomes: ReadonlyMap<string, Outcome>): void {
    const { plugins, entries } = this.#planned.plan;
    const failed = plugins.filter(({ id }) => pluginOutcomes.get(id) === 'failed');
    for (const { uid, type, live } of entries) {
      const lacking = failed.find((plugin) => provides(plugin, type));
      if (lacking && live?.type !== type) this.#ledger.lacksPlugin(uid);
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
        if (this.#progress.liveCount > 0) break;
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
      this.#progress.liveCount--;
    } else if (step.kind === 'set-aside') {
      const name = parkingName(step.deletion.live.name);
      this.#written.set(step.uid, await this.#writer.rename(step.deletion.live, name));
      this.#ledger.notePartly(step.uid, `It is named "${name}" for now.`);
    } else if (step.kind === 'narrow') {
      await this.#entries.attach(step.entry, sequenceOf(step.entry).before);
    } else if (step.kind === 'attach') {
      await this.#entries.attachRest(step.entry, step.needs);
    } else if (step.kind === 'park') {
      // The uid stays, so a run that is killed here is matched and finished by the next.
      const name = parkingName(step.uid);
      await this.#entries.write(step.entry, name);
      this.#ledger.notePartly(step.uid, `It is named "${name}" for now.`);
    } else {
      await this.#entries.write(step.entry);
      const pending = [...new Set(sequenceOf(step.entry).after.map(({ key }) => key))];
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
}

import pLimit from 'p-limit';
import type { Code } from '../../model/codes.js';
import type { DataSource } from '../../model/data-source.js';
import { toDiagnostic } from '../../model/errors.js';
import type { CheckResult } from '../../model/report.js';
import { comparable, isSame } from '../../plan/diff.js';
import { aboutEntry } from '../../plan/findings.js';
import { buildRestore } from '../../plan/target.js';
import type { PlannedEntry } from '../../plan/types.js';
import type { Planned } from '../observe/planning.js';
import { checkSources } from './verify.js';
import { newWriteId, Writer } from './writer.js';

/** Puts back the settings of a source that passed a check before the apply, and fails it afterwards. */
export class Rollback {
  readonly #planned: Planned;
  readonly #passedBefore: ReadonlySet<string>;

  /** Call before the first write. */
  static async prepare(planned: Planned): Promise<Rollback> {
    planned.workspace.emit({ type: 'phase', phase: 'verify' });
    const toWrite = planned.plan.entries.filter(({ live, writesSource }) => live && writesSource);
    const { results } = await checkSources(planned.session, toWrite);
    return new Rollback(planned, results);
  }

  constructor(planned: Planned, before: readonly CheckResult[]) {
    this.#planned = planned;
    this.#passedBefore = new Set(before.filter(({ status }) => status === 'passed').map(keyOf));
  }

  /** Gives the uids of the sources that it restored. */
  async run(after: readonly CheckResult[], written: ReadonlyMap<string, DataSource>): Promise<string[]> {
    const { plan, session } = this.#planned;
    const broken = new Set(
      after
        .filter((result) => result.status === 'failed' && this.#passedBefore.has(keyOf(result)))
        .map(({ uid }) => uid),
    );
    // The checks may have taken a while, so each source is read again first.
    const writer = new Writer(session.finishing(), -Infinity);
    const restored = await pLimit(session.channel.options.concurrency).map(
      plan.entries.filter(({ uid }) => broken.has(uid)),
      async (entry) => ((await this.#restore(entry, written.get(entry.uid), writer)) ? entry.uid : []),
    );
    return restored.flat();
  }

  async #restore(entry: PlannedEntry, current: DataSource | undefined, writer: Writer): Promise<boolean> {
    const { live, change } = entry;
    if (!live || !current) return false;
    const say = (code: Code, message: string) =>
      this.#planned.workspace.report(aboutEntry(entry, 'error', code, message));
    const keys = change?.secrets.map(({ key }) => key) ?? [];
    const secrets = keys.length === 0 ? '' : ` A secret cannot be restored, so ${keys.join(', ')} stays as git has it.`;

    const write = buildRestore(live, current, newWriteId());
    if (isSame(comparable(write), comparable(current))) {
      say('check-failed', `passed before, but has no setting to restore.${secrets}`);
      return false;
    }
    try {
      await writer.update(current, write, true);
    } catch (cause) {
      const { code, message } = toDiagnostic(cause);
      say(code, `passed before, but its settings could not be restored: ${message}`);
      return false;
    }
    say(
      'rolled-back',
      `passed before, so its settings were restored.${secrets} Git still has the change: revert or mend it.`,
    );
    return true;
  }
}

function keyOf({ uid, check }: CheckResult): string {
  return `${uid} ${check}`;
}

import pLimit from 'p-limit';
import type { Code } from '../../model/codes.js';
import type { DataSource } from '../../model/data-source.js';
import { GrafsyncError, toDiagnostic } from '../../model/errors.js';
import type { CheckResult } from '../../model/report.js';
import { accessWrites, type KeyedWrite } from '../../plan/attachments/sequence.js';
import { compareAttachments, withAccess } from '../../plan/attachments/table.js';
import { comparable, isSame } from '../../plan/diff.js';
import { aboutEntry } from '../../plan/findings.js';
import { buildRestore, type Write } from '../../plan/target.js';
import type { PlannedEntry } from '../../plan/types.js';
import { readAttachmentsOf } from '../observe/attachments.js';
import { checkSources } from '../observe/checks.js';
import type { Planned } from '../observe/planning.js';
import { newWriteId } from './stamp.js';
import { Writer } from './writer.js';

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
    const { change } = entry;
    if (!entry.live || !current) return false;
    const oldName = entry.live.name.toLowerCase();
    const isNameReused = this.#planned.plan.entries.some(
      (other) => other !== entry && other.desired.settings.name.toLowerCase() === oldName,
    );
    const live = isNameReused ? { ...entry.live, name: current.name } : entry.live;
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
      const access = await this.#accessWrites(entry, current, write);
      for (const step of access.filter((one) => one.access === 'narrows')) await writer.attach(step);
      let restored = await writer.update(current, write, true);
      for (const step of access.filter((one) => one.access === undefined)) {
        await writer.attach(step);
        if (!step.savesSource) continue;
        const saved = await writer.readAfterSave(restored);
        restored = await writer.update(saved, buildRestore(live, saved, newWriteId()), true);
      }
    } catch (cause) {
      const { code, message } = toDiagnostic(cause);
      say(code, `passed before, but its settings could not be restored: ${message}`);
      return false;
    }
    say(
      'rolled-back',
      `passed before, so its settings were restored${change?.widensAccess ? ', and the wider access taken back' : ''}.${isNameReused ? ' It keeps its new name, since another has the old one.' : ''}${secrets} Git still has the change: revert or mend it.`,
    );
    return true;
  }

  /** Access that git widened was meant for the new settings, and goes with them. What it took away stays away. */
  async #accessWrites({ uid, attachments }: PlannedEntry, live: DataSource, target: Write): Promise<KeyedWrite[]> {
    const { session, state } = this.#planned;
    const values = withAccess(
      Object.fromEntries(
        attachments.map(({ key, widensAccess, before, declared }) => [key, widensAccess ? before : declared]),
      ),
    );
    const fresh = await readAttachmentsOf(session.finishing().client, uid, values);
    const compared = compareAttachments(values, fresh, { uid, server: state.server, settings: { live, target } });
    const problem = compared.flatMap(({ problems }) => problems).find(({ isWarning }) => !isWarning);
    if (problem) throw new GrafsyncError(problem.code, 'Its earlier access cannot be given back.');
    return accessWrites(compared, true);
  }
}

function keyOf({ uid, check }: CheckResult): string {
  return `${uid} ${check}`;
}

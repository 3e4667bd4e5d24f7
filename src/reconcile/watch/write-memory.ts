import { createHmac, randomBytes } from 'node:crypto';
import type { Diagnostic } from '../../model/diagnostic.js';
import type { Change } from '../../model/report.js';
import { managedSecrets } from '../../plan/target.js';
import type { Plan, PlannedEntry } from '../../plan/types.js';
import type { ApplyProgress } from '../apply/apply-plan.js';
import type { Planned } from '../observe/planning.js';
import { CheckMemory } from './check-memory.js';
import { Contests } from './contests.js';
import { withDependents, withhold } from './withhold.js';

/** What one workspace's passes have written. An apply forgets that, and repeated as it is would write for ever. */
export class WriteMemory {
  readonly contests: Contests;
  readonly checks = new CheckMemory();
  /** The digests cover secrets, so they mean nothing outside this process. */
  readonly #key = randomBytes(32);
  /** By uid, a digest of the untracked secrets that were last sent. */
  readonly #sent = new Map<string, string>();
  /** By uid. They are not tried again until the files or the secrets change. */
  readonly #rolledBack = new Map<string, { wanted: string; finding: Diagnostic }>();
  #stamp: string | undefined;
  #hasNewFiles = true;

  constructor(intervals: { lookMs: number; fullMs: number }) {
    this.contests = new Contests(intervals);
  }

  /** The part of a plan that is to be written now. `stamp` is that of the workspace's files. */
  due(plan: Plan, stamp: string | undefined, now: number): Plan {
    [this.#hasNewFiles, this.#stamp] = [stamp !== this.#stamp, stamp];
    const declared = new Set(plan.entries.map(({ uid }) => uid));
    for (const uid of this.#sent.keys()) if (!declared.has(uid)) this.#sent.delete(uid);

    const pending = this.#pending(plan);
    for (const [uid, { wanted }] of this.#rolledBack)
      if (this.#hasNewFiles || pending.get(uid)?.wanted !== wanted) this.#rolledBack.delete(uid);
    const contested = new Set(this.contests.putOff(pending, now));
    // Another change must not wait for a quarrel to end, while later workspaces get it.
    const isNeeded = (uid: string) => [...withDependents(plan, [uid])].some((other) => !contested.has(other));
    const waiting = withDependents(plan, [
      ...[...contested].filter((uid) => !isNeeded(uid)),
      ...this.#rolledBack.keys(),
    ]);
    return withhold(plan, (uid) => waiting.has(uid) || !pending.has(uid));
  }

  /** Whether git has something for this workspace that it has not got. An edit made in Grafana is no such thing. */
  isBehind(plan: Plan): boolean {
    return plan.plugins.length > 0 || [...this.#pending(plan).values()].some(({ change }) => isNews(change));
  }

  /** Whether it has untracked secrets that this process has not sent, and that may therefore be new. */
  hasUnsentSecrets(entry: PlannedEntry): boolean {
    const { uid, desired } = entry;
    const isUntracked = managedSecrets(desired).some(([, secret]) => secret.fingerprint?.(uid) === undefined);
    return isUntracked && this.#sent.get(uid) !== this.#secretsOf(entry);
  }

  /** A plan without the refreshes that have been made, and will not be made again. */
  withoutSent(plan: Plan): Plan {
    const pending = this.#pending(plan);
    return withhold(plan, (uid) => !pending.has(uid));
  }

  /** Notes what became of a plan from `due`, and reports again what failed in earlier passes and still holds. */
  async settle(planned: Planned, progress: ApplyProgress): Promise<void> {
    const { plan, workspace } = planned;
    const isApplied = (uid: string) => progress.outcomes.get(uid) === 'applied';
    const rollbacks = workspace.diagnostics.filter(({ code }) => code === 'rolled-back');
    for (const [uid, { change, wanted }] of this.#pending(plan)) {
      const isRepair = change.moved === 'grafana' || (!this.#hasNewFiles && change.moved !== 'git');
      if (isApplied(uid)) this.contests.noteWrite(change, wanted, isRepair, performance.now());
      const finding = rollbacks.find((found) => found.uid === uid);
      if (finding) this.#rolledBack.set(uid, { wanted, finding });
    }
    for (const entry of plan.entries) {
      // Whether a write that failed left its secrets behind is not known.
      if (progress.outcomes.get(entry.uid) === 'failed') this.#sent.delete(entry.uid);
      else if (isApplied(entry.uid) && entry.writesSource && entry.desired.secrets.size > 0)
        this.#sent.set(entry.uid, this.#secretsOf(entry));
    }
    workspace.report([...this.#rolledBack.values()].map(({ finding }) => finding));
    await this.checks.checkUnsound(planned, progress);
  }

  /** By uid, each change but those that would only send the same secrets again. */
  #pending({ entries, deletes }: Plan): Map<string, { change: Change; wanted: string }> {
    const pending = new Map(deletes.map(({ change }) => [change.uid, { change, wanted: 'deleted' }]));
    for (const entry of entries) {
      const { uid, change, desired } = entry;
      if (!change) continue;
      const secrets = this.#secretsOf(entry);
      if (isOnlyUntracked(change) && this.#sent.get(uid) === secrets) continue;
      const { settings, isDefault, attachments, protect, ignore } = desired;
      pending.set(uid, { change, wanted: this.#digest([settings, isDefault, attachments, protect, ignore, secrets]) });
    }
    return pending;
  }

  #secretsOf({ desired }: PlannedEntry): string {
    return this.#digest([...desired.secrets].map(([key, { value }]) => [key, value?.reveal()]));
  }

  #digest(value: unknown): string {
    return createHmac('sha256', this.#key).update(JSON.stringify(value)).digest('base64');
  }
}

export function isOnlyUntracked({ action, secrets }: Change): boolean {
  return action === 'refresh' && secrets.every(({ reason }) => reason === 'untracked');
}

export function isNews({ action, moved }: Change): boolean {
  return action !== 'adopt' && action !== 'refresh' && moved !== 'grafana';
}

import { createHmac, randomBytes } from 'node:crypto';
import type { Diagnostic } from '../../model/diagnostic.js';
import type { Change } from '../../model/report.js';
import type { Plan, PlannedEntry } from '../../plan/types.js';
import type { ApplyProgress } from '../apply/apply-plan.js';
import { checkSources } from '../apply/verify.js';
import type { Planned } from '../observe/planning.js';
import { Contests } from './contests.js';
import { withDependents, withhold } from './withhold.js';

/** What one workspace's passes have written. An apply forgets that, and repeated as it is would write for ever. */
export class WriteMemory {
  readonly contests: Contests;
  /** The digests cover secrets, so they mean nothing outside this process. */
  readonly #key = randomBytes(32);
  /** By uid, a digest of the untracked secrets that were last sent. */
  readonly #sent = new Map<string, string>();
  /** By uid. They are not tried again until the files or the secrets change. */
  readonly #rolledBack = new Map<string, { wanted: string; finding: Diagnostic }>();
  /** The uids that failed a check, and have not passed since. */
  #unsound = new Set<string>();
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
    if (plan.plugins.length > 0) return true;
    return [...this.#pending(plan).values()].some(({ change }) =>
      isOnlyUntracked(change) ? this.#sent.has(change.uid) : isNews(change),
    );
  }

  /** Notes what became of a plan from `due`, and reports again what failed in earlier passes and still holds. */
  async settle({ plan, workspace, session }: Planned, progress: ApplyProgress): Promise<void> {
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

    const failedIn = (checks = progress.checks) =>
      checks?.filter(({ status }) => status === 'failed').map(({ uid }) => uid) ?? [];
    const checked = new Set(progress.checks?.map(({ uid }) => uid));
    const doubtful = plan.entries.filter(({ uid, live }) => live && this.#unsound.has(uid) && !checked.has(uid));
    this.#unsound = new Set([...failedIn(), ...doubtful.map(({ uid }) => uid)]);
    if (doubtful.length === 0) return;
    const { results, diagnostics } = await checkSources(session, doubtful);
    workspace.report(diagnostics);
    progress.checks = [...(progress.checks ?? []), ...results];
    this.#unsound = new Set(failedIn());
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

function isOnlyUntracked({ action, secrets }: Change): boolean {
  return action === 'refresh' && secrets.every(({ reason }) => reason === 'untracked');
}

function isNews({ action, moved }: Change): boolean {
  return action !== 'adopt' && action !== 'refresh' && moved !== 'grafana';
}

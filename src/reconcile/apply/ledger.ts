import { hasCode } from '../../grafana/failures.js';
import type { Code } from '../../model/codes.js';
import { error, warning } from '../../model/diagnostic.js';
import { toDiagnostic } from '../../model/errors.js';
import type { Change, Outcome } from '../../model/report.js';
import type { Step } from '../../plan/order.js';
import type { Workspace } from '../fleet/workspace.js';
import { wasHeldBack } from './write-retrier.js';

interface Account {
  change: Change;
  stepsLeft: number;
  /** What has been written of a change that takes several steps. */
  partly?: string | undefined;
}

/** Keeps the outcome of every change: applied when all its steps are, failed once any is lost. */
export class Ledger {
  readonly outcomes = new Map<string, Outcome>();
  readonly #workspace: Workspace;
  readonly #accounts = new Map<string, Account>();
  /** Whether a change was held back because the workspace is out of reach. */
  wasHalted = false;
  /** The uids that were written, and then failed a check. */
  unsound: ReadonlySet<string> = new Set();

  constructor(workspace: Workspace, steps: readonly Step[]) {
    this.#workspace = workspace;
    for (const step of steps) {
      const change = 'deletion' in step ? step.deletion.change : step.entry.change;
      if (change)
        this.#accounts.set(step.uid, { change, stepsLeft: (this.#accounts.get(step.uid)?.stepsLeft ?? 0) + 1 });
    }
  }

  hasFallenShort(uid: string): boolean {
    return (this.outcomes.get(uid) ?? 'applied') !== 'applied' || this.unsound.has(uid);
  }

  notePartly(uid: string, state: string | undefined): void {
    const account = this.#accounts.get(uid);
    if (account) account.partly = state;
  }

  succeeded({ uid }: Step): void {
    const account = this.#accounts.get(uid);
    if (account && --account.stepsLeft === 0) this.#close(account, 'applied');
  }

  /** `blocker` is the uid whose failed change this one depends on. */
  skipped({ uid }: Step, blocker?: string): void {
    const account = this.#accounts.get(uid);
    if (!account || this.outcomes.has(uid)) return;
    const why =
      blocker === undefined
        ? 'The run stopped early.'
        : `It depends on the change to the uid ${blocker}, which ${this.unsound.has(blocker) ? 'failed a check' : 'was not applied'}.`;
    if (account.partly) return this.#fail(account, 'incomplete', why);
    this.#leaveOut(account, blocker === undefined ? undefined : why);
  }

  lacksPlugin(uid: string): void {
    const account = this.#accounts.get(uid);
    if (account) this.#leaveOut(account, 'Its plugin could not be installed.');
  }

  failed(step: Step, cause: unknown): void {
    const account = this.#accounts.get(step.uid);
    this.wasHalted ||= hasCode(cause, 'halted');
    if (!account || wasHeldBack(cause)) return this.skipped(step);
    const { code, message } = toDiagnostic(cause);
    this.#fail(account, code, message);
  }

  #leaveOut(account: Account, why: string | undefined): void {
    const { change } = account;
    if (why)
      this.#workspace.report({ ...warning('not-attempted', `Did not ${describe(change)}: ${why}`), uid: change.uid });
    this.#close(account, 'not-attempted');
  }

  #fail(account: Account, code: Code, why: string): void {
    const { change, partly } = account;
    const { uid, file, line, column } = change;
    const message = `Could not ${describe(change)}: ${why}${partly ? ` ${partly} Run apply again to finish.` : ''}`;
    this.#workspace.report({ ...error(code, message, { file, line, column }), uid });
    this.#close(account, 'failed');
  }

  #close({ change: { action, uid, name } }: Account, outcome: Outcome): void {
    this.outcomes.set(uid, outcome);
    this.#workspace.emit({
      type: 'write',
      action,
      uid,
      name,
      outcome,
      done: this.outcomes.size,
      total: this.#accounts.size,
    });
  }
}

function describe({ action, name }: Change): string {
  return `${action} "${name}"`;
}

import { MAX_WAKING_MINUTES } from '../grafana/channel.js';
import type { RunEvent } from '../model/events.js';
import { SOLE_WORKSPACE } from '../model/sole-workspace.js';
import { safeLine } from '../report/safe-text.js';

const PHASES = {
  wake: `The Grafana Cloud stack is waking up. Waiting for up to ${MAX_WAKING_MINUTES} minutes`,
  read: 'Reading the workspace',
  usage: 'Looking for what uses the data sources',
  preflight: 'Trying the new settings on temporary data sources',
  apply: 'Applying',
  verify: 'Checking the data sources',
};

const DONE = {
  create: 'created',
  update: 'updated',
  delete: 'deleted',
  adopt: 'adopted',
  refresh: 'refreshed',
  orphan: '',
  unmanaged: '',
};

const CLEAR_LINE = '\r\u001B[K';

/** Progress on stderr: one line that rewrites itself on a terminal, plain lines anywhere else. */
export class Progress {
  readonly #isLive = process.stderr.isTTY && !process.env.CI && process.env.TERM !== 'dumb';
  readonly #isVerbose: boolean;
  #hasStatus = false;

  constructor(isVerbose: boolean) {
    this.#isVerbose = isVerbose;
  }

  readonly onEvent = (event: RunEvent): void => {
    const prefix = event.workspace === SOLE_WORKSPACE ? '' : `${event.workspace}: `;
    if (event.type === 'request') {
      this.#log(`${prefix}${event.method} ${event.path} ${event.status ?? 'no reply'} ${event.durationMs} ms`);
    } else if (event.type === 'phase') {
      // A wait interrupts another phase, and must not stand as the status once it is over.
      if (this.#isLive && event.phase !== 'wake') this.#status(`${prefix}${PHASES[event.phase]}…`);
      else if (event.phase !== 'read' || this.#isVerbose) this.#log(`${prefix}${PHASES[event.phase]}…`);
    } else {
      const { action, name, outcome, done, total } = event;
      const what = outcome === 'applied' ? DONE[action] : `${outcome.replace('-', ' ')}: ${action}`;
      if (this.#isLive) this.#status(`${prefix}[${done}/${total}] ${what} ${name}`);
      else this.#log(`${prefix}[${done}/${total}] ${what} ${name}`);
    }
  };

  /** Call before anything else is printed. */
  clear(): void {
    if (this.#hasStatus) process.stderr.write(CLEAR_LINE);
    this.#hasStatus = false;
  }

  #status(text: string): void {
    // Wrapping is switched off while it is written, or a long line could not be cleared.
    process.stderr.write(`${CLEAR_LINE}\u001B[?7l${safeLine(text)}\u001B[?7h`);
    this.#hasStatus = true;
  }

  #log(text: string): void {
    this.clear();
    process.stderr.write(`${safeLine(text)}\n`);
  }
}

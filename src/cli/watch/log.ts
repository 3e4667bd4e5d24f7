import { type Diagnostic, listed } from '../../model/diagnostic.js';
import type { RunEvent } from '../../model/events.js';
import { isDrift, type Report, type WorkspaceReport } from '../../model/report.js';
import type { WatchStatus } from '../../model/watch.js';
import { renderDiagnostics, workspacePrefix } from '../../report/diagnostics.js';
import { safeLine } from '../../report/safe-text.js';
import { describeTotals } from '../../report/totals.js';

const SOURCES_SHOWN = 8;

/** A line for each write and for whatever is not as it was, and nothing otherwise. */
export class WatchLog {
  readonly #isJson: boolean;
  /** What holds now, and has been said. */
  #standing = new Set<string>();
  #last: WatchStatus | undefined;

  constructor(isJson: boolean) {
    this.#isJson = isJson;
  }

  say(message: string, { workspace, severity, code }: Partial<Diagnostic> = {}): void {
    const time = new Date().toISOString();
    const line = this.#isJson
      ? JSON.stringify({ time, level: severity ?? 'info', workspace, code, message })
      : `${time} ${code ? '' : workspacePrefix(workspace)}${message}`;
    process.stdout.write(`${safeLine(line)}\n`);
  }

  event(event: RunEvent): void {
    if (event.type === 'write')
      this.say(`${event.action} "${event.name}" (uid ${event.uid}): ${event.outcome}`, { workspace: event.workspace });
    if (event.type !== 'request') return;
    const { workspace, method, path, status = 'no reply', durationMs } = event;
    process.stderr.write(`${safeLine(`${workspacePrefix(workspace)}${method} ${path} ${status} ${durationMs} ms`)}\n`);
  }

  status(status: WatchStatus): void {
    const { report, git, workspaces } = status;
    const last = this.#last;
    this.#last = status;
    if (git?.isUp && last?.git?.isUp === false) this.say('Git can be read again.');
    if (report === last?.report) return;

    const before = this.#standing;
    this.#standing = new Set();
    const isNew = (...facts: unknown[]) => {
      const key = JSON.stringify(facts);
      this.#standing.add(key);
      return !before.has(key);
    };
    for (const found of report.diagnostics) {
      // A server may word the same failure anew each time, as with the id of a request.
      const { workspace, code, uid, file, line, message } = found;
      if (isNew(workspace, code, uid, file, line, message.replace(/[\da-f-]*\d[\da-f-]*/g, '')))
        this.say(renderDiagnostics([found]).trimEnd(), found);
    }
    const paused = new Set(workspaces.filter((one) => one.paused).map(({ name }) => name));
    for (const workspace of report.workspaces) {
      const { name, status: outcome, changes } = workspace;
      const message = describe(workspace, report) + (paused.has(name) ? ' Paused.' : '');
      const patches = changes.map(({ patch, before: live }) => [patch, live]);
      if (isNew(name, outcome, message, patches)) this.say(message, { workspace: name });
    }
  }
}

function describe(workspace: WorkspaceReport, report: Report): string {
  const totals = describeTotals({ ...report, workspaces: [workspace], diagnostics: [] });
  const drifted = workspace.changes.filter(({ action }) => isDrift(action)).map(({ uid }) => uid);
  return drifted.length > 0 ? `${totals} Drifted: ${listed(drifted, SOURCES_SHOWN)}.` : totals;
}

import { currentCommit } from '../load/commit.js';
import type { Diagnostic } from '../model/diagnostic.js';
import type { Inspection } from '../model/inspection.js';
import type { Report } from '../model/report.js';
import { exitCodeOf } from '../report/exit-code.js';
import { renderMarkdown } from '../report/markdown.js';
import { renderMetrics } from '../report/metrics.js';
import { fenced, renderJson, safeLine } from '../report/safe-text.js';
import { renderText } from '../report/text.js';
import type { Flags } from './flags.js';
import { Progress } from './progress.js';
import { interruptSignal, paintFor, printDiagnostics } from './terminal.js';

/** One run of a command: its flags as the library's options, and its result as output and an exit code. */
export class Invocation<Given extends Flags> {
  readonly options;
  readonly #progress: Progress;

  constructor(flags: Given) {
    this.#progress = new Progress(flags.verbose ?? false);
    this.options = {
      ...flags,
      env: process.env,
      signal: interruptSignal(),
      onEvent: this.#progress.onEvent,
    };
  }

  /** Shows a plan that is about to be applied. A format for programs gets only the final report. */
  showPlan(plan: Report, isAsked: boolean): void {
    this.#progress.clear();
    const isOnStdout = this.options.format === 'text';
    // Whoever is asked must see the plan, wherever stdout goes.
    const isOnStderr = isAsked && !(isOnStdout && process.stdout.isTTY);
    for (const stream of [isOnStdout && process.stdout, isOnStderr && process.stderr]) {
      if (stream) stream.write(`${renderText(plan, paintFor(stream))}\n`);
    }
  }

  /** For the commands that offer `--format html`. The page's code is loaded only when it is asked for. */
  async finishReportOrPage(report: Report, { detailed = false } = {}): Promise<void> {
    if (this.options.format !== 'html') return this.finishReport(report, { detailed });
    const { renderHtml } = await import('../report/html/page.js');
    const facts = { readAt: new Date(), commit: await currentCommit(process.cwd(), process.env) };
    this.finishReport(report, { detailed, page: renderHtml(report, facts) });
  }

  finishReport(report: Report, { detailed = false, shownBefore = [] as Diagnostic[], page = '' } = {}): void {
    this.#progress.clear();
    const { format } = this.options;
    const shown = new Set(shownBefore.map((found) => JSON.stringify(found)));
    const isNews = (found: Diagnostic) => found.severity === 'error' || !shown.has(JSON.stringify(found));
    const renderers = {
      text: () => renderText({ ...report, diagnostics: report.diagnostics.filter(isNews) }, paintFor(process.stdout)),
      json: () => renderJson(report),
      markdown: () => renderMarkdown(report),
      html: () => page,
      prometheus: () =>
        renderMetrics(report, { finishedAt: new Date(), durationSeconds: Number(process.uptime().toFixed(3)) }),
    };
    process.stdout.write(renderers[format]());
    printDiagnostics(report.diagnostics.filter(({ severity }) => severity === 'error' || format === 'prometheus'));
    process.exitCode = exitCodeOf(report, { detailed });
  }

  /** `text` renders one workspace's answer. `json` is what to print for that format, if not the whole result. */
  finishInspection<Result>(
    inspection: Inspection<Result>,
    text: (answer: Result) => string,
    json: unknown = inspection,
  ): void {
    const { workspaces, diagnostics } = inspection;
    const hasHeadings =
      workspaces.length > 1 || diagnostics.some(({ workspace }) => workspace && workspace !== workspaces[0]?.name);
    const blocks = workspaces.map(
      (answer) => (hasHeadings ? `Workspace ${safeLine(answer.name)}\n` : '') + text(answer),
    );
    this.finish(inspection, blocks.join('\n'), json);
  }

  finish(result: { diagnostics: Diagnostic[] }, text: string, json: unknown = result): void {
    this.#progress.clear();
    const { format } = this.options;
    process.stdout.write(
      format === 'json' ? renderJson(json) : format === 'markdown' && text !== '' ? fenced(text) : text,
    );
    printDiagnostics(result.diagnostics);
    process.exitCode = exitCodeOf(result);
  }
}

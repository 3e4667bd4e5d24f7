import { randomUUID } from 'node:crypto';
import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Diagnostic } from '../model/diagnostic.js';
import { GrafsyncError } from '../model/errors.js';
import type { Report } from '../model/report.js';
import { renderAnnotations } from '../report/annotations.js';
import { renderDiagnostics } from '../report/diagnostics.js';
import { renderMarkdown } from '../report/markdown.js';
import { renderJson, safeLine, safeLines } from '../report/safe-text.js';
import { renderText } from '../report/text.js';
import { runnerVariable } from './job.js';

/** The runner drops a summary of more than 1 MiB. The rest is room for the line that says what was left out. */
const MAX_SUMMARY_BYTES = 1_000_000;

export function logReport(report: Report): void {
  process.stdout.write(safeLines(renderText(report)));
}

/** The log shows an annotation without its place, so the errors are also printed in full. */
export function annotate(diagnostics: readonly Diagnostic[]): void {
  const errors = diagnostics.filter(({ severity }) => severity === 'error');
  process.stdout.write(safeLines(renderDiagnostics(errors)) + renderAnnotations(diagnostics));
}

export function writeSummary(report: Report): void {
  append(runnerVariable('GITHUB_STEP_SUMMARY'), renderMarkdown(report, { maxBytes: MAX_SUMMARY_BYTES }));
}

/** Gives the file's path. */
export function saveReport(report: Report): string {
  const path = join(runnerVariable('RUNNER_TEMP'), `grafsync-${randomUUID()}.json`);
  append(path, renderJson(report));
  return path;
}

/** Each value is kept to one line, so that none can set another output. */
export function setOutputs(outputs: Record<string, string | number | boolean>): void {
  const lines = Object.entries(outputs).map(([name, value]) => `${name}=${safeLine(String(value))}\n`);
  append(runnerVariable('GITHUB_OUTPUT'), lines.join(''));
}

function append(file: string, text: string): void {
  try {
    appendFileSync(file, text);
  } catch {
    throw new GrafsyncError('unwritable-file', "Cannot write this file of the runner's.", { file });
  }
}

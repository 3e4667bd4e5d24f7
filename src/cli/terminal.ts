import { styleText } from 'node:util';
import { type Diagnostic, listed } from '../model/diagnostic.js';
import { toDiagnostic } from '../model/errors.js';
import type { Report } from '../model/report.js';
import { SOLE_WORKSPACE } from '../model/sole-workspace.js';
import { renderDiagnostics } from '../report/diagnostics.js';
import type { Paint } from '../report/paint.js';
import { safeLine } from '../report/safe-text.js';

const TARGETS_NAMED = 10;

/** Colour only on a terminal, whatever CI says. */
export function paintFor(stream: NodeJS.WriteStream): Paint | undefined {
  const isWanted = stream.isTTY && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
  return isWanted ? (style, text) => styleText(style, text, { validateStream: false }) : undefined;
}

export function printDiagnostics(diagnostics: readonly Diagnostic[]): void {
  if (diagnostics.length > 0) process.stderr.write(renderDiagnostics(diagnostics, paintFor(process.stderr)));
}

export function reportFailure(cause: unknown): void {
  printDiagnostics([toDiagnostic(cause)]);
  process.exitCode = 1;
}

/** The first SIGINT or SIGTERM asks the run to stop; the second ends it at once. */
export function interruptSignal(): AbortSignal {
  const controller = new AbortController();
  const interrupt = () => {
    if (controller.signal.aborted) process.exit(1);
    process.stderr.write('\nStopping: requests in flight will finish first. Interrupt again to quit at once.\n');
    controller.abort();
  };
  process.on('SIGINT', interrupt).on('SIGTERM', interrupt);
  return controller.signal;
}

export function canAsk(): boolean {
  return process.stdin.isTTY && process.stderr.isTTY;
}

/** False without a terminal, and on any answer but yes. */
export async function askToApply({ workspaces }: Report, signal: AbortSignal | undefined): Promise<boolean> {
  if (!canAsk()) return false;
  const targets = workspaces
    .filter(
      ({ status, changes, plugins }) =>
        status !== 'blocked' &&
        status !== 'error' &&
        (plugins !== undefined || changes.some(({ action }) => action !== 'orphan' && action !== 'unmanaged')),
    )
    .map(({ name, url }) => (name === SOLE_WORKSPACE && url ? url : name));
  const { createInterface } = await import('node:readline');
  const prompt = createInterface({ input: process.stdin, output: process.stderr, signal });
  const answer = await new Promise<string | undefined>((resolve) => {
    prompt.once('close', () => resolve(undefined)).once('SIGINT', () => prompt.close());
    prompt.question(`Apply this plan to ${safeLine(listed(targets, TARGETS_NAMED))}? Type "yes" to go on: `, resolve);
  });
  prompt.close();
  if (answer === undefined) process.stderr.write('\n');
  return /^y(es)?$/i.test(answer?.trim() ?? '');
}

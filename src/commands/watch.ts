import { setTimeout as sleep } from 'node:timers/promises';
import type { Diagnostic } from '../model/diagnostic.js';
import { toDiagnostic } from '../model/errors.js';
import type { Observed } from '../reconcile/observe/drift-report.js';
import { intervalsOf, requireWatchOptions, type WatchOptions } from '../reconcile/watch/options.js';
import { type Pass, repair } from '../reconcile/watch/repair.js';
import { Watcher } from '../reconcile/watch/watcher.js';
import { findDrift } from './drift.js';
import { planAndJudge } from './plan.js';

/** Left behind by a pass that was cut short, and told by no later one. */
const LEFT_BEHIND = new Set(['incomplete', 'preflight-leftover', 'amg-token-left']);
/** The wait after a dropped pass. It doubles up to the interval while the files keep changing. */
const START_OVER_MS = 1000;

/**
 * Reports drift, or with `apply` repairs it, until `signal` aborts. An error in the result means that it could not start
 * or go on. Whatever else fails is survived, and stands in the status.
 */
export async function watch(options: WatchOptions): Promise<{ diagnostics: Diagnostic[] }> {
  const diagnostics: Diagnostic[] = [];
  let watcher: Watcher | undefined;
  try {
    requireWatchOptions(options);
    const { signal, onStatus, onFiles } = options;
    const { lookMs, fullMs } = intervalsOf(options);
    watcher = new Watcher(options, examine);
    let drops = 0;
    while (!signal?.aborted) {
      const status = await watcher.turn();
      if (signal?.aborted) {
        const left = status?.report.diagnostics.filter(({ code }) => LEFT_BEHIND.has(code)) ?? [];
        diagnostics.push(...left.map((found): Diagnostic => ({ ...found, severity: 'warning' })));
        break;
      }
      if (status) onStatus?.(status);
      else onFiles?.({ type: 'pass-dropped' });
      drops = status ? 0 : drops + 1;
      const waitMs = Math.min(lookMs, fullMs, status ? Infinity : START_OVER_MS * 2 ** (drops - 1));
      await sleep(waitMs, undefined, { signal }).catch(() => undefined);
    }
  } catch (cause) {
    diagnostics.push(toDiagnostic(cause));
  }
  const leftovers = await watcher?.close().catch((cause: unknown) => [toDiagnostic(cause)]);
  return { diagnostics: [...diagnostics, ...(leftovers ?? [])] };
}

/** Undefined if the files changed meanwhile: in a save or a checkout, one that is only being replaced looks deleted. */
async function examine(pass: Pass): Promise<Observed | undefined> {
  const { fleet, options, isCurrent } = pass;
  if (!options.apply) {
    const observed = await findDrift(fleet, options);
    return (await isCurrent()) ? observed : undefined;
  }
  const plans = await planAndJudge(fleet, options);
  return (await isCurrent()) ? repair(plans, pass) : undefined;
}

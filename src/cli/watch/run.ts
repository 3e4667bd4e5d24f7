import { watch } from '../../commands/watch.js';
import { withDefaults } from '../../grafana/tuning.js';
import type { WatchStatus } from '../../model/watch.js';
import { intervalsOf, requireWatchOptions, type WatchOptions } from '../../reconcile/watch/options.js';
import { exitCodeOf } from '../../report/exit-code.js';
import type { Flags } from '../flags.js';
import { interruptSignal, printDiagnostics } from '../terminal.js';
import { WatchLog } from './log.js';
import { serve } from './server.js';

export type WatchFlags = Flags<WatchOptions> & { listen?: string };

/** The longest silence of a loop that turns: a slow fetch, retries that all time out, or a pause that Grafana asks for. */
const PATIENCE = { timeouts: 20, extraMs: 600_000 };

export async function runWatch({ listen, ...flags }: WatchFlags): Promise<void> {
  const options = { ...flags, env: process.env };
  requireWatchOptions(options);
  const { lookMs } = intervalsOf(options);
  const patienceMs = lookMs + PATIENCE.timeouts * withDefaults(options).timeoutMs + PATIENCE.extraMs;
  const signal = interruptSignal();
  const log = new WatchLog(flags.format === 'json');
  let latest: WatchStatus | undefined;
  let aliveAt = performance.now();

  const source = { status: () => latest, isTurning: () => performance.now() - aliveAt < patienceMs, lookMs };
  const server = listen === undefined ? undefined : await serve(listen, source);
  if (server) log.say(`Listening on ${server.url}`);
  log.say(flags.apply ? 'Watching, and repairing drift.' : 'Watching. Without --apply, nothing is written.');

  const result = await watch({
    ...options,
    signal,
    onEvent(event) {
      aliveAt = performance.now();
      log.event(event);
    },
    onFiles(event) {
      if (event.type === 'commit') log.say(`At commit ${event.commit}.`);
      else log.say('The files changed during a pass, so it was dropped. Starting over.');
    },
    onStatus(status) {
      [latest, aliveAt] = [status, performance.now()];
      log.status(status);
    },
  });
  server?.close();
  printDiagnostics(result.diagnostics);
  process.exitCode = exitCodeOf(result);
}

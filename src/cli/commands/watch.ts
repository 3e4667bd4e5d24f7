import type { Command } from 'commander';
import { addConnectionFlags, addOwnerFlags, examples, seconds } from '../flags.js';
import type { WatchFlags } from '../watch/run.js';

export function addWatchCommand(program: Command): void {
  const command = program
    .command('watch')
    .description('report drift, or with --apply repair it, until stopped')
    .option('--git <url>', 'follow this repository, in place of the working folder')
    .option('--ref <ref>', 'its branch or tag (default: the default branch)')
    .option('--interval <seconds>', 'look for changes this often (default: 60)', seconds)
    .option('--full-interval <seconds>', 'compare everything at least this often (default: 600)', seconds)
    .option('--listen <[host:]port>', 'serve /, /report.json, /metrics and /healthz (default host: 127.0.0.1)')
    .option('--skip-secrets', 'without --apply: read no secret; compare only which ones are set')
    .option('--fail-on-unmanaged', 'count data sources that are neither declared nor ours as drift')
    .optionsGroup('Repairs (no flag lifts a guard):')
    .option('--apply', 'write the changes to Grafana, without asking')
    .option('--preflight', 'first try each new configuration on a temporary data source')
    .option('--verify', 'check all that was written; without --apply, check all')
    .option('--rollback', 'with --verify: restore the settings of what passed before and fails now')
    .addHelpText(
      'after',
      examples('watch --listen 9464', 'watch --git https://git.example/grafana.git --ref main --apply --verify'),
    );
  addOwnerFlags(command);
  addConnectionFlags(command).action(async (flags: WatchFlags) => (await import('../watch/run.js')).runWatch(flags));
  // A log has no Markdown form.
  command.options.find(({ long }) => long === '--format')?.choices(['text', 'json']);
}

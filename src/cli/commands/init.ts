import { type Command, Option } from 'commander';
import { safeLines } from '../../report/safe-text.js';
import { examples } from '../flags.js';
import type { InitFlags } from '../init/scaffold.js';

export function addInitCommand(program: Command): void {
  program
    .command('init')
    .description('start a repository: grafsync.yaml, an example and schemas for the editor')
    .option('--owner <name>', "who manages these data sources (default: this folder's name)")
    .addOption(
      new Option('--ci <system>', 'add workflows; only those, if grafsync.yaml is there already').choices(['github']),
    )
    .option('--force', 'overwrite files that exist')
    // Its guess for an unknown flag would be --force.
    .showSuggestionAfterError(false)
    .addHelpText('after', examples('init', 'init --owner platform-team --ci github'))
    .action(async (flags: InitFlags) => {
      const [{ scaffold }, { describeScaffold }] = await Promise.all([
        import('../init/scaffold.js'),
        import('../init/next-steps.js'),
      ]);
      process.stdout.write(safeLines(describeScaffold(await scaffold(process.cwd(), flags))));
    });
}

import { type Command, Option } from 'commander';
import { safeLines } from '../../report/safe-text.js';
import { examples } from '../flags.js';
import { CI_SYSTEMS } from '../init/pipeline.js';
import type { InitFlags } from '../init/scaffold.js';
import { printDiagnostics } from '../terminal.js';

export function addInitCommand(program: Command): void {
  program
    .command('init')
    .description('start a repository: grafsync.yaml, an example and schemas for the editor')
    .option('--owner <name>', "who manages these data sources (default: this folder's name)")
    .addOption(
      new Option('--ci <system>', 'write a pipeline for this repository, and a copy of grafsync for it').choices(
        CI_SYSTEMS,
      ),
    )
    .option('--upgrade', 'only refresh that copy and the schemas, in .grafsync')
    .option('--force', 'overwrite files that exist')
    // Its guess for an unknown flag would be --force.
    .showSuggestionAfterError(false)
    .addHelpText('after', examples('init', 'init --owner platform-team --ci github', 'init --upgrade'))
    .action(async (flags: InitFlags) => {
      const [{ scaffold }, { describeScaffold }] = await Promise.all([
        import('../init/scaffold.js'),
        import('../init/next-steps.js'),
      ]);
      const result = await scaffold(process.cwd(), flags);
      process.stdout.write(safeLines(describeScaffold(result)));
      if (!result.errors) return;
      printDiagnostics(result.errors);
      process.stderr.write(`No pipeline was written. Mend the files, and run "grafsync init --ci ${flags.ci}".\n`);
      process.exitCode = 1;
    });
}

import { Command } from 'commander';
import packageJson from '../../package.json' with { type: 'json' };
import { safeLines } from '../report/safe-text.js';
import { addAdoptionCommands } from './commands/adopt.js';
import { addCompletionCommands } from './commands/completion.js';
import { addDoctorCommand } from './commands/doctor.js';
import { addInitCommand } from './commands/init.js';
import { addInspectionCommands } from './commands/inspect.js';
import { addReconcileCommands } from './commands/reconcile.js';
import { addSandboxCommand } from './commands/sandbox.js';
import { addWatchCommand } from './commands/watch.js';
import { withPointer } from './pointers.js';

export function createProgram(): Command {
  const program = createCommands();
  addCompletionCommands(program, createCommands);
  return program.helpCommand(true);
}

function createCommands(): Command {
  const program = new Command('grafsync')
    .description('Keeps the data sources of Grafana as they are in git, with no state file.')
    .version(packageJson.version)
    .showHelpAfterError('Add --help for usage.')
    // A mistaken `--token=…` must not end up in a log.
    .configureOutput({
      outputError: (text, write) => write(safeLines(withPointer(text.replace(/('--[\w-]+)=[^]*'/, "$1'")))),
    })
    .addHelpText('after', '\nExit codes: 0 success, 1 error, 2 drift (or changes, with plan --detailed-exitcode).');

  addReconcileCommands(program.commandsGroup('Reconcile:'));
  addWatchCommand(program);
  addInspectionCommands(program.commandsGroup('Test and inspect what is live:'));
  addDoctorCommand(program.commandsGroup('Get started:'));
  addInitCommand(program);
  addAdoptionCommands(program);
  addSandboxCommand(program);
  return program;
}

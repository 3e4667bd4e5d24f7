import { Argument, type Command } from 'commander';

/** `createCommands` makes a fresh tree of the other commands, for the library to read. It is loaded only on a Tab. */
export function addCompletionCommands(program: Command, createCommands: () => Command): void {
  const completer = async () => (await import('@bomb.sh/tab/commander')).default(createCommands());
  program
    .command('completion')
    .description('print a script that completes commands and flags')
    .addArgument(new Argument('<shell>').choices(['bash', 'zsh', 'fish', 'powershell']))
    .addHelpText('after', '\nExample, for ~/.bashrc:\n  source <(grafsync completion bash)')
    .action(async (shell: string) => (await completer()).setup(program.name(), program.name(), shell));
  // What that script calls.
  program
    .command('complete [words...]', { hidden: true })
    .action(async (words: string[]) => (await completer()).parse(words));
}

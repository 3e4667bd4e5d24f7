import { Argument, type Command } from 'commander';
import { workspaces } from '../../commands/workspaces.js';

/** The library's script needs one function of the bash-completion package, and does not fall back on file names. */
const BASH_ENDING = `declare -F _get_comp_words_by_ref >/dev/null ||
  _get_comp_words_by_ref() { cur=\${COMP_WORDS[COMP_CWORD]} words=("\${COMP_WORDS[@]}"); }
complete -o default -F __grafsync_complete grafsync
`;
const SETUP = `
Add one line to the shell's start-up file:
  source <(grafsync completion bash)   # ~/.bashrc
  source <(grafsync completion zsh)    # ~/.zshrc, after compinit
  grafsync completion fish | source    # ~/.config/fish/config.fish`;
/** In the scripts' protocol: no candidates, so the shell completes a file name. */
const LEAVE_TO_SHELL = ':0\n';

/** `createCommands` makes a fresh tree of the other commands, for the library to read. It is loaded only on a Tab. */
export function addCompletionCommands(program: Command, createCommands: () => Command): void {
  const completer = async () =>
    (await import('@bomb.sh/tab/commander')).default(createCommands(), { completionCommandName: 'completion' });
  program
    .command('completion')
    .description('print a script that completes commands and flags')
    .addArgument(new Argument('<shell>').choices(['bash', 'zsh', 'fish', 'powershell']))
    .addHelpText('after', SETUP)
    .action(async (shell: string) => {
      (await completer()).setup(program.name(), program.name(), shell);
      if (shell === 'bash') process.stdout.write(BASH_ENDING);
    });
  // What that script calls.
  program.command('complete [words...]', { hidden: true }).action(async (words: string[]) => {
    const wanted = placeholderAtEnd(program, words);
    if (/paths|file|folder/.test(wanted)) return void process.stdout.write(LEAVE_TO_SHELL);
    const root = await completer();
    const option = root.commands.get(words[0] ?? '')?.options.get('workspace');
    if (option && wanted.includes('--workspace')) {
      const configured = (await workspaces({ env: process.env })).workspaces;
      option.handler = (offer) => configured.forEach(({ name }) => offer(name, ''));
    }
    root.parse(words);
  });
}

/** How the help names what the last word is: a flag with its value, such as `--config <file>`, or an argument. */
function placeholderAtEnd(program: Command, [name, ...rest]: readonly string[]): string {
  const command = program.commands.find((one) => one.name() === name);
  if (!command || rest.at(-1)?.startsWith('-') !== false) return '';
  const flag = command.options.find(
    ({ long, short, required }) => required && [long, short].includes(rest.at(-2) ?? ''),
  );
  return flag?.flags ?? command.registeredArguments[0]?.name() ?? '';
}

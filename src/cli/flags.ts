import { type Command, InvalidArgumentError, Option } from 'commander';
import type { RunOptions } from '../reconcile/fleet/options.js';

export type Format = 'text' | 'json' | 'markdown' | 'prometheus' | 'html';

/** The flags as commander hands them over. Most are the library's options of the same name. */
export type Flags<Options = RunOptions> = Omit<Options, 'env'> & { format: Format };

export function wholeNumber(text: string): number {
  if (!/^\d{1,15}$/.test(text)) throw new InvalidArgumentError('Give a whole number.');
  return Number(text);
}

function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

/** The range is checked with the library's options. */
export function seconds(text: string): number {
  if (!/^\d*\.?\d+$/.test(text)) throw new InvalidArgumentError('Give a number of seconds.');
  return Number(text);
}

export function addOutputFlags(command: Command, ...extraFormats: Format[]): Command {
  return command
    .optionsGroup('Output:')
    .addOption(
      new Option('--format <format>', 'how to print the result')
        .choices(['text', 'json', 'markdown', ...extraFormats])
        .default('text'),
    )
    .option('--strict', 'fail on warnings')
    .option('-v, --verbose', 'log each request to stderr, without its body');
}

export function addSelectionFlags(command: Command): Command {
  return command
    .optionsGroup('Workspaces:')
    .option('--config <file>', 'the settings file (default: the nearest grafsync.yaml)')
    .option('-w, --workspace <name>', 'only this workspace; repeatable, takes globs', collect);
}

export function addConnectionFlags(command: Command, ...extraFormats: Format[]): Command {
  addSelectionFlags(command)
    .option('--parallel-workspaces <n>', 'workspaces at a time (default: 20)', wholeNumber)
    .optionsGroup('Connection (sign in with GRAFANA_TOKEN, or GRAFANA_AUTH=user:password):')
    .option('--url <url>', "Grafana's base address (default: GRAFANA_URL)")
    .option('--ca-cert <file>', 'also trust this authority, in PEM (default: GRAFANA_CA_CERT)')
    .option('--amg-workspace <id>', 'sign in to Amazon Managed Grafana with AWS credentials')
    .option('--amg-service-account <name>', 'its existing service account')
    .option('--amg-region <region>', 'its region (default: AWS_REGION)')
    .option('--concurrency <n>', 'requests in flight per workspace (default: 16)', wholeNumber)
    .option('--timeout <seconds>', 'the longest that one request may take (default: 30)', seconds);
  return addOutputFlags(command, ...extraFormats);
}

export function addOwnerFlags(command: Command): Command {
  return command
    .option('--owner <name>', 'who manages these data sources (default: owner in grafsync.yaml)')
    .option('--prune', "delete this owner's data sources that are gone from git")
    .option('--no-prune', 'do not, whatever grafsync.yaml says');
}

export function addRuleFlags(command: Command): Command {
  command
    .option('--target <uid>', "keep only this source's changes; repeatable, takes globs", collect)
    .optionsGroup('Ownership and deletes:');
  return addOwnerFlags(command)
    .option('--take-over', "claim another owner's data sources, or their default")
    .option('--max-deletes <n>', 'the most deletes in one workspace (default: 5)', wholeNumber)
    .option('--allow-empty', 'delete even though nothing is declared')
    .option('--allow-in-use', 'delete even what is in use, or of unknown usage');
}

export const PATHS_HELP = 'files, folders or globs (default: sources in grafsync.yaml, else datasources/)';

export function examples(...lines: string[]): string {
  return `\nExamples:\n${lines.map((line) => `  grafsync ${line}`).join('\n')}`;
}

import { describeKey, likelySpelling } from '../../load/spelling.js';
import { badOption } from '../../model/errors.js';
import type { ApplyOptions, DriftOptions, PlanOptions } from './options.js';

const isTexts = (value: unknown) => Array.isArray(value) && value.every((item) => typeof item === 'string');
const isA = (type: string) => (value: unknown) => typeof value === type;

const KINDS = {
  text: isA('string'),
  'a number': isA('number'),
  'true or false': isA('boolean'),
  'a function': isA('function'),
  'an object': (value: unknown) => typeof value === 'object' && !Array.isArray(value),
  'a list of texts': isTexts,
  // A list that a filter has left empty must not come to mean all.
  'one or more texts': (value: unknown) => isTexts([value].flat()) && [value].flat().length > 0,
  'a list': Array.isArray,
};

export type OptionKinds<Options = Record<string, unknown>> = Record<keyof Options, keyof typeof KINDS>;

/** Flags that only the command line acts on. */
type FrontEndOptions = { format?: string; yes?: boolean; detailedExitcode?: boolean };

/** Every command takes these, so that a program can hand one object to several. */
const COMMON: OptionKinds<Omit<PlanOptions & ApplyOptions & DriftOptions & FrontEndOptions, 'dryRun'>> = {
  env: 'an object',
  cwd: 'text',
  config: 'text',
  workspaces: 'a list of texts',
  workspace: 'one or more texts',
  parallelWorkspaces: 'a number',
  url: 'text',
  caCert: 'text',
  amgWorkspace: 'text',
  amgServiceAccount: 'text',
  amgRegion: 'text',
  concurrency: 'a number',
  timeout: 'a number',
  retryDelayMs: 'a number',
  strict: 'true or false',
  signal: 'an object',
  verbose: 'true or false',
  onEvent: 'a function',
  paths: 'a list of texts',
  datasources: 'a list',
  owner: 'text',
  prune: 'true or false',
  takeOver: 'true or false',
  maxDeletes: 'a number',
  allowEmpty: 'true or false',
  allowInUse: 'true or false',
  skipSecrets: 'true or false',
  out: 'text',
  plan: 'text',
  failOnUnmanaged: 'true or false',
  preflight: 'true or false',
  verify: 'true or false',
  rollback: 'true or false',
  target: 'one or more texts',
  onPlan: 'a function',
  confirm: 'a function',
  format: 'text',
  yes: 'true or false',
  detailedExitcode: 'true or false',
};

/** For the commands that honour `dryRun`, or write nothing in any case. */
export const DRY_RUN: OptionKinds = { dryRun: 'true or false' };

/** An option that is dropped in silence could turn a dry run of one workspace into an apply of all. */
export function requireKnownOptions(options: object, own: OptionKinds): void {
  const known = new Map(Object.entries({ ...COMMON, ...own }));
  for (const [name, value] of Object.entries(options) as [string, unknown][]) {
    if (value === undefined || value === null) continue;
    const kind = known.get(name);
    if (kind && KINDS[kind](value)) continue;
    if (kind) throw badOption(`The option "${name}" takes ${kind}.`);
    const likely = likelySpelling(name, known.keys());
    throw badOption(
      `This command has no option ${describeKey(name)}. ${likely ? `Did you mean "${likely}"?` : 'Remove it.'}`,
    );
  }
  if (!Reflect.get(options, 'env')) throw badOption('Give the option "env", such as process.env.');
}

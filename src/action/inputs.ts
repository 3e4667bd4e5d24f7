import { statSync } from 'node:fs';
import { posix, resolve } from 'node:path';
import type { Environment } from '../model/declared.js';
import { badOption, GrafsyncError } from '../model/errors.js';
import type { ApplyOptions, DriftOptions } from '../reconcile/fleet/options.js';

const COMMANDS = ['plan', 'apply', 'drift', 'workspaces'] as const;

export type Inputs = ReturnType<typeof readInputs>;

/** Each input arrives as INPUT_<NAME>, with its default filled in. */
export function readInputs() {
  const command = COMMANDS.find((name) => name === text('command'));
  if (!command) throw badInput('command', `one of ${COMMANDS.join(', ')}`);
  const directory = text('working-directory') ?? '.';
  const cwd = resolve(directory);
  if (!isFolder(cwd)) throw badInput('working-directory', 'a folder that exists. Check the repository out first');

  const options = {
    env: variablesForFiles(flag('unset-empty')),
    cwd,
    config: text('config'),
    workspaces: text('workspace')?.split(/\s+/),
    target: text('target')?.split(/\s+/),
    strict: flag('strict'),
    skipSecrets: flag('skip-secrets'),
    preflight: flag('preflight'),
    verify: flag('verify'),
    rollback: flag('rollback'),
    failOnUnmanaged: flag('fail-on-unmanaged'),
    takeOver: flag('take-over'),
    maxDeletes: wholeNumber('max-deletes'),
    allowEmpty: flag('allow-empty'),
    allowInUse: flag('allow-in-use'),
  } satisfies ApplyOptions & DriftOptions;

  const scope = [posix.join(directory, options.config ?? '.'), ...(options.workspaces ?? [])];
  return {
    command,
    options,
    key: text('key') ?? scope.filter((part) => part !== '.').join(' '),
    comment: flag('comment'),
    issue: flag('issue'),
    failOnDrift: flag('fail-on-drift'),
    verifyAll: flag('verify-all'),
    stages: text('stages'),
    variables: text('variables'),
    branch: text('branch'),
    token: text('github-token'),
    botLogin: text('bot-login') ?? '',
  };
}

function variablesForFiles(unsetsEmpty: boolean): Environment {
  // The library masks the tokens that it knows by name. This one it must not see at all.
  const hidden = variablesOf('github-token');
  return Object.fromEntries(
    Object.entries(process.env).filter(([name, value]) => !hidden.includes(name) && !(unsetsEmpty && value === '')),
  );
}

/** The runner keeps an input's hyphens. The composite action cannot, since a shell stands in between. */
function variablesOf(input: string): string[] {
  const name = `INPUT_${input.toUpperCase()}`;
  return [name, name.replaceAll('-', '_')];
}

function text(name: string): string | undefined {
  return variablesOf(name)
    .map((variable) => process.env[variable]?.trim())
    .find(Boolean);
}

function flag(name: string): boolean {
  const value = text(name)?.toLowerCase() ?? 'false';
  if (value !== 'true' && value !== 'false') throw badInput(name, 'true or false');
  return value === 'true';
}

function wholeNumber(name: string): number | undefined {
  const value = text(name);
  if (value !== undefined && !/^\d{1,15}$/.test(value)) throw badInput(name, 'a whole number');
  return value === undefined ? undefined : Number(value);
}

function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}

function badInput(name: string, expected: string): GrafsyncError {
  return badOption(`The input "${name}" takes ${expected}.`);
}

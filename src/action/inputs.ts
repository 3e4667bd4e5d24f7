import { statSync } from 'node:fs';
import { posix, resolve } from 'node:path';
import { badOption, GrafsyncError } from '../model/errors.js';
import type { ApplyOptions, DriftOptions } from '../reconcile/fleet/options.js';

const COMMANDS = ['plan', 'apply', 'drift', 'workspaces'] as const;

export type Inputs = ReturnType<typeof readInputs>;

/** action.yml hands each input over as INPUT_<NAME>, with its default filled in. */
export function readInputs() {
  const command = COMMANDS.find((name) => name === text('command'));
  if (!command) throw badInput('command', `one of ${COMMANDS.join(', ')}`);
  const directory = text('working-directory') ?? '.';
  const cwd = resolve(directory);
  if (!isFolder(cwd)) throw badInput('working-directory', 'a folder that exists. Check the repository out first');

  // The library masks the tokens that it knows by name. This one it must not see at all.
  const { INPUT_GITHUB_TOKEN: _token, ...env } = process.env;
  const options = {
    env,
    cwd,
    config: text('config'),
    workspaces: text('workspace')?.split(/\s+/),
    strict: flag('strict'),
    skipSecrets: flag('skip-secrets'),
    preflight: flag('preflight'),
    verify: flag('verify'),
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
    branch: text('branch'),
    token: text('github-token'),
    botLogin: text('bot-login') ?? '',
  };
}

function text(name: string): string | undefined {
  return process.env[`INPUT_${name.toUpperCase().replaceAll('-', '_')}`]?.trim() || undefined;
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

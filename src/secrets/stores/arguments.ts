import { GrafsyncError } from '../../model/errors.js';
import type { StoreName } from './types.js';

const malformed = (form: string) => new GrafsyncError('bad-reference', `This reference must be written ${form}.`);

/** Needs no store, so that `validate` finds these mistakes too. */
export function checkArgument(source: StoreName | 'file', argument: string): void {
  if (source === 'vault') parseVaultPath(argument);
  else if (source === 'secretsmanager') parseSecretId(argument);
  else if (argument === '') throw malformed(source === 'ssm' ? '$__ssm{name}' : '$__file{path}');
}

export function parseSecretId(argument: string): { id: string; key: string | undefined } {
  const [, id, key] = /^([^#]+)(?:#(.+))?$/s.exec(argument) ?? [];
  if (!id) throw malformed('$__secretsmanager{id} or $__secretsmanager{id#key}');
  return { id, key };
}

export function parseVaultPath(argument: string): { path: string; field: string } {
  const [, path, field] = /^kv:\/?([^/]+\/.+):([^:]+)$/.exec(argument) ?? [];
  if (!path || !field || path.split('/').some((segment) => /^\.{0,2}$/.test(segment))) {
    throw malformed('$__vault{kv:mount/path:field}');
  }
  return { path, field };
}

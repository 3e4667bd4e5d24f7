import type { Code } from './codes.js';
import { type Diagnostic, error, type Position } from './diagnostic.js';

/** A failure that we foresaw. Its message says what to do and is safe to print. */
export class GrafsyncError extends Error {
  override name = 'GrafsyncError';
  readonly code: Code;
  readonly position: Partial<Position> | undefined;

  constructor(code: Code, message: string, position?: Partial<Position>) {
    super(message);
    this.code = code;
    this.position = position;
  }
}

export function badOption(message: string): GrafsyncError {
  return new GrafsyncError('bad-option', message);
}

/** The `code` of a Node or library error, such as `ENOENT`. */
export function systemCode(cause: unknown): string | undefined {
  return cause instanceof Error && 'code' in cause && typeof cause.code === 'string' ? cause.code : undefined;
}

const FILE_PROBLEMS = new Map([
  ['ENOENT', 'it does not exist'],
  ['EACCES', 'permission is denied'],
  ['EPERM', 'permission is denied'],
  ['EISDIR', 'it is a folder'],
  ['ENOTDIR', 'a part of its path is not a folder'],
  ['EEXIST', 'it already exists'],
  ['ELOOP', 'its symbolic links form a loop'],
  ['ENOSPC', 'the disk is full'],
  ['EROFS', 'the file system is read-only'],
]);

/** Why a file could not be read or written, to follow "cannot read X: ". */
export function describeFileProblem(cause: unknown): string {
  const code = systemCode(cause) ?? 'an unknown error';
  return FILE_PROBLEMS.get(code) ?? `the system reported ${code}`;
}

/** An error that we did not foresee may quote a secret, so only its kind is passed on. */
export function toDiagnostic(cause: unknown): Diagnostic {
  if (cause instanceof GrafsyncError) return error(cause.code, cause.message, cause.position);
  const kind = systemCode(cause) ?? (cause instanceof Error ? cause.name : typeof cause);
  const place = cause instanceof Error ? /^ {4}at (?:async )?([\w.<>#$]+) \(/m.exec(cause.stack ?? '')?.[1] : undefined;
  return error(
    'internal',
    `Unexpected ${kind}${place ? ` in ${place}` : ''}. This is a bug in grafsync: please report it.`,
  );
}

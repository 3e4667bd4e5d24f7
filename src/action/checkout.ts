import { spawnSync } from 'node:child_process';
import { realpathSync } from 'node:fs';
import { isAbsolute, relative, resolve, sep } from 'node:path';
import type { Diagnostic } from '../model/diagnostic.js';

function revParse(cwd: string, what: string): string | undefined {
  const { status, stdout } = spawnSync('git', ['rev-parse', what], { cwd, encoding: 'utf8' });
  return status === 0 ? stdout.trim() : undefined;
}

/** Not GITHUB_SHA: a workflow may check out any commit, and its files are what is applied. */
export function checkedOutCommit(cwd: string): string | undefined {
  return revParse(cwd, 'HEAD');
}

/** GitHub finds a file by its path from the repository's root. A file outside it keeps the path that it has. */
export function fromRepositoryRoot(diagnostics: readonly Diagnostic[], cwd: string): Diagnostic[] {
  if (diagnostics.every(({ file }) => file === undefined)) return [...diagnostics];
  // A step starts in the job's workspace, which is the root of a checkout made without git.
  const root = realpathSync(revParse(cwd, '--show-toplevel') ?? '.');
  const base = realpathSync(cwd);
  return diagnostics.map((found) => {
    if (found.file === undefined) return found;
    const path = relative(root, resolve(base, found.file));
    const parts = path.split(sep);
    return parts[0] === '..' || isAbsolute(path) ? found : { ...found, file: parts.join('/') || '.' };
  });
}

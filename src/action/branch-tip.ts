import { GrafsyncError } from '../model/errors.js';
import { checkedOutCommit } from './checkout.js';
import type { GitHub } from './github.js';

/** Rejects unless the checkout is known to be the newest commit of the branch, so that a re-run reverts nothing. */
export async function requireBranchTip(github: GitHub, cwd: string, given: string | undefined): Promise<void> {
  const commit = checkedOutCommit(cwd);
  if (commit === undefined) {
    const advice = 'Run actions/checkout first, with git installed and trusting the folder.';
    throw new GrafsyncError('stale-commit', `Git cannot tell which commit is checked out. ${advice}`);
  }
  const read = <Result extends object>(path: string) =>
    github.send<Result>({ method: 'GET', path: github.repository + path, needs: 'contents: read' });

  const branch = given ?? (await read<{ default_branch?: string }>('')).default_branch ?? '';
  const ref = branch.split('/').map(encodeURIComponent).join('/');
  const { object } = await read<{ object?: { sha?: string } }>(`/git/ref/heads/${ref}`);
  if (object?.sha === commit) return;
  throw new GrafsyncError(
    'stale-commit',
    `The commit ${commit.slice(0, 12)} is not the tip of ${branch}, and applying it could revert newer work. The run for the newest commit applies it all; start one if there is none.`,
  );
}

import { GrafsyncError } from '../model/errors.js';
import { checkedOutCommit } from './checkout.js';
import type { GitHub } from './github.js';

/** What GitHub starts no run for. */
const SKIP_INSTRUCTION = /\[(skip ci|ci skip|no ci|skip actions|actions skip)\]|^skip-checks: ?true$/im;

interface Comparison {
  status?: string;
  total_commits?: number;
  commits?: { sha?: string; parents?: { sha?: string }[]; commit?: { message?: string } }[];
}

/** Gives the checked-out commit. Rejects unless no newer one has a run of its own, so that a re-run reverts nothing. */
export async function requireBranchTip(github: GitHub, cwd: string, given: string | undefined): Promise<string> {
  const commit = checkedOutCommit(cwd);
  if (commit === undefined) {
    const advice = 'Run actions/checkout first, with git installed and trusting the folder.';
    throw new GrafsyncError('stale-commit', `Git cannot tell which commit is checked out. ${advice}`);
  }
  const read = <Result extends object>(path: string) =>
    github.send<Result>({ method: 'GET', path: github.repository + path, needs: 'contents: read' });

  const branch = given ?? (await read<{ default_branch?: string }>('')).default_branch ?? '';
  const ref = branch.split('/').map(encodeURIComponent).join('/');
  const tip = (await read<{ object?: { sha?: string } }>(`/git/ref/heads/${ref}`)).object?.sha;
  if (tip === commit) return commit;

  // By the time of a re-run, someone may have applied a skipped commit by hand.
  if (tip !== undefined && (process.env.GITHUB_RUN_ATTEMPT ?? '1') === '1') {
    const comparison = await read<Comparison>(`/compare/${commit}...${encodeURIComponent(tip)}`).catch(() => ({}));
    if (addsOnlySkippedCommits(comparison, tip)) return commit;
  }
  throw new GrafsyncError(
    'stale-commit',
    `The commit ${commit.slice(0, 12)} is not the tip of ${branch}, and applying it could revert newer work. The run for the newest commit applies it all; start one if there is none.`,
  );
}

/** By first parents: the commits that a merge brings in were never the tip, so they had no run on this branch. */
function addsOnlySkippedCommits({ status, total_commits: total, commits = [] }: Comparison, tip: string): boolean {
  const newer = new Map(commits.map((one) => [one.sha, one]));
  if (status !== 'ahead' || commits.length !== total || !newer.has(tip)) return false;
  for (let one = newer.get(tip); one; one = newer.get(one.parents?.[0]?.sha)) {
    if (!SKIP_INSTRUCTION.test(one.commit?.message ?? '')) return false;
    newer.delete(one.sha);
  }
  return true;
}

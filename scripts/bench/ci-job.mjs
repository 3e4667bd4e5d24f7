import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { run } from './measure.mjs';

/**
 * Commits the repository with a generated pipeline. Gives a job that does as that pipeline's: it clones the tip into a
 * new folder, and plans with the copy of grafsync that came with it.
 */
export function prepareJob(repo, scratch) {
  const env = { PATH: process.env.PATH, GIT_CONFIG_NOSYSTEM: '1' };
  const git = (...args) => run('git', args, { cwd: repo.cwd, env });
  git('init');
  repo.grafsync('init --ci gitlab');
  git('add', '--all');
  git('-c', 'user.name=bench', '-c', 'user.email=bench@example.com', 'commit', '--message', 'Add the data sources');
  // A git host keeps its objects packed, and does not compress them for each clone.
  git('repack', '-a', '-d');

  return () => {
    const checkout = mkdtempSync(join(scratch, 'job-'));
    // By URL, so that git transfers the objects and does not link them.
    const clone = git('clone', '--depth', '1', pathToFileURL(repo.cwd).href, checkout);
    const plan = run(process.execPath, ['.grafsync/grafsync.cjs', 'plan', '--detailed-exitcode'], {
      cwd: checkout,
      env: repo.env,
    });
    return { seconds: clone.seconds + plan.seconds };
  };
}

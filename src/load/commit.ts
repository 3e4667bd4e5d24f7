import { promisify } from 'node:util';
import type { Environment } from '../model/declared.js';
import { COMMIT_ID } from '../model/marker.js';

const TIMEOUT_MS = 5000;

/** The commit that is checked out at `cwd`. Where git cannot say, as in an image without it, the CI system's word. */
export async function currentCommit(cwd: string, env: Environment): Promise<string | undefined> {
  const { execFile } = await import('node:child_process');
  const asking = promisify(execFile)('git', ['rev-parse', 'HEAD'], {
    cwd,
    env: { PATH: env.PATH, HOME: env.HOME },
    timeout: TIMEOUT_MS,
  });
  const head = await asking.then(
    ({ stdout }) => stdout.trim(),
    () => undefined,
  );
  return [head, env.GITHUB_SHA, env.CI_COMMIT_SHA].find((id) => id !== undefined && COMMIT_ID.test(id));
}

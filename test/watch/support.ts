import { execFileSync } from 'node:child_process';
import { renameSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, vi } from 'vitest';
import { isWrite, Repo, sandboxForTest } from '../support/cli.js';

export function until<Result>(check: () => Result | Promise<Result>) {
  return vi.waitFor(check, { timeout: 60_000, interval: 25 });
}

/** A watch must never see half a file, unless a test means it to. */
export class WatchedRepo extends Repo {
  override write(path: string, content: string | Buffer | object) {
    const draft = path.replace(/[^/]*$/, '.draft');
    super.write(draft, content);
    renameSync(join(this.dir, draft), join(this.dir, path));
  }
}

export async function setUpWatch(env = {}) {
  const sandbox = await sandboxForTest();
  const repo = new WatchedRepo({ GRAFANA_URL: sandbox.url, GRAFANA_TOKEN: sandbox.token, ...env });
  return { sandbox, repo, org: sandbox.org(), writes: () => sandbox.requests.filter(isWrite) };
}

/** Starts `grafsync watch`, and resolves when its first pass has ended. */
export async function startWatch(repo: Repo, flags: string | string[] = [], env = {}) {
  const own = typeof flags === 'string' ? flags.split(' ') : flags;
  const run = repo.start(['watch', '--interval', '0.05', '--listen', '0', ...own], env);
  const stop = () => (run.child.kill('SIGTERM'), run.finished);
  onTestFinished(async () => {
    await stop();
  });
  await until(() => expect(run.output.stdout + run.output.stderr).toMatch(/Listening on |error/));
  const [, url] = /Listening on ([^\s"]+)/.exec(run.output.stdout) ?? expect.unreachable(run.output.stderr);
  const text = async (path: string) => (await fetch(url + path)).text();
  const report = async () => JSON.parse(await text('/report.json'));
  await until(report);
  const codes = async () => (await report()).diagnostics.map(({ code }) => code);
  return {
    ...run,
    url,
    stop,
    text,
    report,
    codes,
    metric: async (series: string) =>
      Number(
        (await text('/metrics'))
          .split('\n')
          .find((line) => line.startsWith(`grafsync_${series} `))
          ?.split(' ')
          .at(-1),
      ),
    shows: (code: string) => until(async () => expect(await codes()).toContain(code)),
    isInSync: () =>
      until(async () => {
        const { workspaces, diagnostics } = await report();
        expect(diagnostics.filter(({ severity }) => severity === 'error')).toEqual([]);
        expect(new Set(workspaces.map(({ status, drift }) => `${status} ${drift}`))).toEqual(new Set(['ok false']));
      }),
  };
}

/** Resolves when a sandbox has been asked for its list this many more times. */
export async function afterLists({ requests }: { requests: { method: string; path: string }[] }, more: number) {
  const lists = () => requests.filter(({ method, path }) => method === 'GET' && path === '/api/datasources').length;
  const wanted = lists() + more;
  await until(() => expect(lists()).toBeGreaterThanOrEqual(wanted));
}

/** A real repository, with the branch main. */
export class Origin extends WatchedRepo {
  constructor() {
    super({ GIT_AUTHOR_NAME: 'test', GIT_COMMITTER_NAME: 'test', EMAIL: 'test@example.com' });
    this.git('init', '--quiet', '--initial-branch=main');
  }

  git(...args: string[]) {
    return execFileSync('git', args, { cwd: this.dir, env: this.env, encoding: 'utf8', stdio: 'pipe' }).trim();
  }

  commit(...flags: string[]) {
    this.git('add', '--all');
    this.git('commit', '--quiet', '--allow-empty', '--message=change', ...flags);
    return this.git('rev-parse', 'HEAD');
  }
}

/** Workspaces with a sandbox each. `configure` writes grafsync.yaml again. */
export async function setUpStages(own: Record<string, object>, repo: Repo = new WatchedRepo()) {
  const names = Object.keys(own);
  const sandboxes = Object.fromEntries(await Promise.all(names.map(async (name) => [name, await sandboxForTest()])));
  const env = Object.fromEntries(names.map((name) => [name, sandboxes[name].token]));
  Object.assign(repo.env, env);
  const configure = (changes: Record<string, object> = {}) => {
    const workspaces = names.map((name) => [
      name,
      { url: sandboxes[name].url, token: `$${name}`, ...own[name], ...changes[name] },
    ]);
    repo.write('grafsync.yaml', { owner: 'team', workspaces: Object.fromEntries(workspaces) });
  };
  configure();
  return { ...sandboxes, repo, env, configure };
}

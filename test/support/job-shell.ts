import { execFileSync, spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Repo, ROOT } from './cli.js';

export type Env = Record<string, string | undefined>;

export function readProjectFile(path: string) {
  return readFileSync(join(ROOT, path), 'utf8');
}

export function startProgram([program, ...args]: string[], cwd: string, env: Env) {
  const child = spawn(program, args, { cwd, env, stdio: ['ignore', 'pipe', 'pipe'] });
  let log = '';
  for (const stream of [child.stdout, child.stderr]) stream.setEncoding('utf8').on('data', (text) => (log += text));
  const finished = new Promise<{ code: number | null; log: string }>((resolve) =>
    child.on('close', (code) => resolve({ code, log })),
  );
  return { child, finished };
}

export function git(repo: Repo, ...args: string[]) {
  const identity = ['-c', 'user.name=test', '-c', 'user.email=test@example.invalid'];
  return execFileSync('git', [...identity, ...args], { cwd: repo.dir, env: repo.env, encoding: 'utf8' }).trim();
}

/** Gives the commit's id. */
export function commitAll(repo: Repo, message = 'Change') {
  git(repo, '-c', 'init.defaultBranch=main', 'init', '--quiet');
  git(repo, 'add', '--all');
  git(repo, 'commit', '--quiet', '--allow-empty', `--message=${message}`);
  return git(repo, 'rev-parse', 'HEAD');
}

/** The built package as a tarball. `npm pack` would build again, under the other tests. */
export function packTarball() {
  const folder = new Repo();
  folder.write('package/package.json', readProjectFile('package.json'));
  execFileSync('cp', ['-R', join(ROOT, 'dist'), 'package'], {
    cwd: folder.dir,
  });
  execFileSync('tar', ['-czf', 'grafsync.tgz', 'package'], { cwd: folder.dir });
  return join(folder.dir, 'grafsync.tgz');
}

import { existsSync, readdirSync, readFileSync, renameSync, rmSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { CLI, Repo, ROOT, setUp } from '../support/cli.js';
import { commitAll, git } from '../support/job-shell.js';

const copyIn = (repo: Repo) => join(repo.dir, '.grafsync/grafsync.cjs');

function contentsOf({ dir }: Repo) {
  const names = readdirSync(dir, { recursive: true, encoding: 'utf8' });
  const files = names.filter((name) => !name.startsWith('.git/') && statSync(join(dir, name)).isFile());
  return new Map(files.map((name) => [name, readFileSync(join(dir, name), 'utf8')]));
}

function differences(repo: Repo, before: Map<string, string>) {
  const now = contentsOf(repo);
  return [...new Set([...before.keys(), ...now.keys()])].filter((name) => before.get(name) !== now.get(name));
}

async function withCopy(repo = new Repo()) {
  expect((await repo.run('init --owner team --ci github')).code).toBe(0);
  return repo;
}

test.each(['module', 'commonjs'])('it survives git and runs under a package of type %s', async (type) => {
  const { repo } = await setUp();
  repo.write('package.json', JSON.stringify({ name: 'grafsync', type }));
  repo.write('.gitignore', 'dist\nnode_modules\ncli/\n*.cjs\n*.txt\n.env\n.git*\n!/.gitattributes\n!.github\n');
  repo.write('.gitattributes', '* text eol=crlf\n');
  repo.write('.grafsync/.env', 'PRIVATE=1');
  commitAll(await withCopy(repo));

  const clone = new Repo(repo.env);
  git(clone, '-c', 'core.autocrlf=true', 'clone', '--quiet', repo.dir, '.');
  expect(clone.read('grafsync.yaml')).toContain('\r\n');
  expect(differences(clone, contentsOf(repo)).filter((name) => name.startsWith('.grafsync/'))).toEqual([
    '.grafsync/.env',
  ]);
  clone.cli = copyIn(clone);
  await clone.expectConverges();
});

test('it has all of the bundle and its licences, no code cache, and under 3 MB', async () => {
  const repo = await withCopy();
  const bundle = readdirSync(join(ROOT, 'dist/cli')).filter((name) => !name.endsWith('.cache'));
  expect(readdirSync(join(repo.dir, '.grafsync/cli'))).toEqual(bundle);
  expect(repo.read('.grafsync/THIRD-PARTY-LICENSES.txt')).toMatch(/^@aws-sdk\/client-grafana [^]*^commander /m);
  expect(repo.read('.grafsync/LICENSE')).toContain('MIT');
  expect([...contentsOf(repo).values()].join('').length).toBeLessThan(3_000_000);
});

test('it runs with its line ends converted, and beside a code cache that is not its own', async () => {
  const { repo } = await setUp();
  for (const [name, text] of contentsOf(await withCopy(repo))) repo.write(name, text.replaceAll('\n', '\r\n'));
  repo.write(`.grafsync/cli/main.cjs.${process.version}-${process.platform}-${process.arch}.cache`, 'of another V8');
  repo.cli = copyIn(repo);
  await repo.expectConverges();
});

test('init says so if git ignores the whole folder', async () => {
  const repo = new Repo();
  commitAll(repo);
  expect((await repo.run('init --owner team --ci github')).stdout).not.toContain('Git ignores');
  repo.write('.gitignore', '.grafsync/\n');
  expect((await repo.run('init --upgrade')).stdout).toContain('Git ignores .grafsync/');
});

test("--upgrade restores the copy, removes what an older one listed, and leaves the user's files", async () => {
  const repo = await withCopy();
  for (const name of ['grafsync.yaml', '.github/workflows/grafsync-plan.yml', '.grafsync/schemas/mine.json', 'notes']) {
    repo.write(name, 'mine: [');
  }
  const before = contentsOf(repo);
  const files = ['cli/old-1a2b.cjs', '../notes', 'cli/../../notes', join(repo.dir, 'notes'), 7];
  repo.write('.grafsync/release.json', JSON.stringify({ version: '0.0.1', files }));
  for (const name of ['cli/old-1a2b.cjs', 'cli/main.cjs', 'schemas/config.schema.json'])
    repo.write(`.grafsync/${name}`, 'old');

  expect((await repo.run('init --upgrade')).stdout).toContain('Wrote .grafsync/');
  expect(differences(repo, before)).toEqual([]);
  expect((await repo.run('init --upgrade')).stdout).toContain('up to date');
});

test('--upgrade adds a copy only for a pipeline', async () => {
  const repo = new Repo();
  await repo.run('init --owner team');
  const before = contentsOf(repo);
  repo.write('.grafsync/schemas/config.schema.json', 'old');
  await repo.run('init --upgrade');
  expect(differences(repo, before)).toEqual([]);
  expect(existsSync(copyIn(repo))).toBe(false);

  await repo.run('init --ci gitlab');
  rmSync(join(repo.dir, '.grafsync'), { recursive: true });
  await repo.run('init --upgrade');
  expect(existsSync(copyIn(repo))).toBe(true);
});

test('a copy leaves itself whole, and makes the same copy elsewhere', async () => {
  const repo = await withCopy();
  const before = contentsOf(repo);
  repo.cli = copyIn(repo);
  expect(await repo.run('init --upgrade')).toMatchObject({ code: 0, stdout: expect.stringContaining('the newer one') });
  expect((await repo.run('init --ci github --force')).code).toBe(0);
  expect(differences(repo, before)).toEqual([]);

  const other = new Repo();
  other.cli = repo.cli;
  expect(differences(await withCopy(other), before)).toEqual([]);

  rmSync(join(repo.dir, '.grafsync/action.cjs'));
  expect((await other.run('init --upgrade')).stderr).toContain('lacks action.cjs');
  expect(differences(other, before)).toEqual([]);
  repo.cli = CLI;
  await repo.run('init --upgrade');
  expect(differences(repo, before)).toEqual([]);
});

test('nothing is written or removed through a link', async () => {
  const repo = await withCopy();
  renameSync(join(repo.dir, '.grafsync/cli'), join(repo.dir, 'elsewhere'));
  symlinkSync('../elsewhere', join(repo.dir, '.grafsync/cli'));
  repo.write('elsewhere/main.cjs', 'mine');
  expect(await repo.run('init --upgrade')).toMatchObject({ code: 1, stderr: expect.stringContaining('.grafsync/cli') });
  expect(repo.read('elsewhere/main.cjs')).toBe('mine');
});

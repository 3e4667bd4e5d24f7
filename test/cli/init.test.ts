import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { CLI, Repo, setUp } from '../support/cli.js';
import { git, packTarball, startProgram } from '../support/job-shell.js';

const filesIn = (folder: string) =>
  readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((name) => /\.(ya?ml|json)$/.test(name));

function initIn(repo: Repo, folder: string, flags: string[] = [], cli = CLI) {
  mkdirSync(join(repo.dir, folder), { recursive: true });
  return startProgram([process.execPath, cli, 'init', ...flags], join(repo.dir, folder), repo.env).finished;
}

test.each(['9.4', '10.4', '12.4', '13'] as const)('the scaffold applies to %s as it is', async (grafanaVersion) => {
  const { repo, org } = await setUp({ grafanaVersion });
  expect((await repo.run('init')).stdout).toContain('grafsync validate');
  expect((await repo.run('validate --strict')).code).toBe(0);
  await repo.expectConverges('--strict');
  expect(org.all()).toHaveLength(1);
  expect(existsSync(join(repo.dir, '.github'))).toBe(false);
});

test('what the scaffold has in comments is valid too', async () => {
  const repo = new Repo();
  await repo.run('init');
  for (const file of ['grafsync.yaml', 'datasources/example.yaml']) {
    repo.write(file, repo.read(file).replace(/# (?=workspaces:|basicAuth|secureJsonData| {2})/g, ''));
  }
  expect((await repo.run('validate --strict --workspace prod')).all).toContain('Valid: 1 data source');
});

test('an installed package writes schema lines that resolve, with all that they refer to', async () => {
  const repo = new Repo();
  execFileSync('tar', ['-xzf', packTarball()], { cwd: repo.dir });
  expect((await initIn(repo, 'team', ['--ci', 'github'], join(repo.dir, 'package/dist/grafsync.cjs'))).code).toBe(0);

  const reached = new Set(
    ['team/grafsync.yaml', 'team/datasources/example.yaml'].map((file) =>
      resolve(repo.dir, dirname(file), /^# yaml-language-server: \$schema=(.*)/.exec(repo.read(file))?.[1] ?? ''),
    ),
  );
  for (const schema of reached) {
    expect(schema).toContain('team/.grafsync/schemas/');
    for (const [, target] of readFileSync(schema, 'utf8').matchAll(/"\$ref": "([^"#]+)/g)) {
      reached.add(resolve(dirname(schema), target));
    }
  }
  expect([...reached]).toContainEqual(expect.stringContaining('groups/sigv4.schema.json'));
});

test.each([
  ['Équipe Données (EU)', 'equipe-donnees-eu'],
  ['.ops_2', 'ops_2'],
  ['007', '007'],
  ['true', 'true'],
  ['x'.repeat(80), 'x'.repeat(64)],
])('the folder %s gives the owner %s', async (folder, owner) => {
  const repo = new Repo();
  await initIn(repo, folder);
  expect(parse(repo.read(`${folder}/grafsync.yaml`)).owner).toBe(owner);
});

test.each([
  ['監視', [], 'Give one with --owner'],
  ['team', ['--owner', 'a"\nprune: true'], '--owner takes'],
  ['team', ['--owner', ''], '--owner takes'],
  ['team', ['--ci', 'jenkins'], 'github'],
  ['team', ['--upgrade'], 'nothing to upgrade'],
  ['team', ['--upgrade', '--force'], 'no other flag'],
])('in %s, %j is refused and writes nothing', async (folder, flags, message) => {
  const repo = new Repo();
  expect(await initIn(repo, folder, flags)).toMatchObject({ code: 1, log: expect.stringContaining(message) });
  expect(filesIn(repo.dir)).toEqual([]);
});

test.each(['grafsync.yaml', 'grafsync.yml'])('%s is overwritten only with --force', async (config) => {
  const repo = new Repo();
  repo.write(config, 'owner: mine\n');
  expect(await repo.run('init')).toMatchObject({ code: 1, stderr: expect.stringContaining('--force') });
  expect(filesIn(repo.dir)).toEqual([config]);
  expect((await repo.run('init --force --owner org/team')).code).toBe(0);
  expect(parse(repo.read(config)).owner).toBe('org/team');
  expect((await repo.run('validate')).code).toBe(0);
});

test('data sources that are there already get no example beside them', async () => {
  const repo = new Repo();
  repo.declare([]);
  expect((await repo.run('init')).stdout).not.toContain('example');
  expect(filesIn(join(repo.dir, 'datasources'))).toEqual(['main.yaml']);
});

test.each([
  ['github', '.github/workflows/grafsync-apply.yml'],
  ['gitlab', '.gitlab-ci.yml'],
])('--ci %s writes its files again until they are edited, and never grafsync.yaml', async (system, file) => {
  const repo = new Repo();
  repo.write('grafsync.yaml', 'owner: mine\n');
  expect((await repo.run(`init --ci ${system} --owner other`)).stderr).toContain('drop --owner');
  expect((await repo.run(`init --ci ${system}`)).code).toBe(0);

  const config = 'owner: mine\nworkspaces: { lab: { url: "https://lab.example", token: $LAB_TOKEN } }\n';
  repo.write('grafsync.yaml', config);
  repo.write(file, repo.read(file).replaceAll('\n', '\r\n'));
  expect((await repo.run(`init --ci ${system}`)).stdout).toContain('LAB_TOKEN');
  const written = repo.read(file);
  expect(written).toContain('environment: lab');

  repo.write(file, `${written}# Ours\n`);
  expect(await repo.run(`init --ci ${system}`)).toMatchObject({ code: 1, stderr: expect.stringContaining(file) });
  expect(repo.read(file)).toContain('# Ours');
  expect((await repo.run(`init --ci ${system} --force`)).code).toBe(0);
  expect([repo.read(file), repo.read('grafsync.yaml')]).toEqual([written, config]);
});

test.each([
  ['ops/datasources', [], '../grafsync.yaml'],
  ['.', ['--ci', 'github'], 'ops/grafsync.yaml'],
])('in %s, %j names the project that is there, and a second one takes --owner', async (folder, flags, config) => {
  const repo = new Repo();
  git(repo, 'init', '--quiet');
  await initIn(repo, 'ops');
  const before = filesIn(repo.dir);
  expect(await initIn(repo, folder, flags)).toMatchObject({ code: 1, log: expect.stringContaining(config) });
  expect(filesIn(repo.dir)).toEqual(before);
  expect((await initIn(repo, folder, [...flags, '--owner', 'second'])).code).toBe(0);
  expect(parse(repo.read(`${folder}/grafsync.yaml`)).owner).toBe('second');
});

test.each([
  ['github', '.github/workflows/grafsync-apply.yml', '.github/workflows/grafsync-a-b-apply.yml', 9],
  ['gitlab', '.gitlab-ci.yml', '.gitlab/grafsync-a-b.gitlab-ci.yml', 3],
])('with --ci %s, each project has files, jobs and queues of its own', async (system, first, second, total) => {
  const repo = new Repo();
  mkdirSync(join(repo.dir, '.git'));
  await initIn(repo, 'one', ['--ci', system]);
  const edited = `${repo.read(first)}# Ours\n`;
  repo.write(first, edited);
  expect(await initIn(repo, 'a/b', ['--ci', system])).toMatchObject({ code: 0, log: expect.stringContaining(second) });
  await initIn(repo, 'a-b', ['--ci', system, '--force']);
  expect((await initIn(repo, 'a/b', ['--ci', system])).code).toBe(0);
  expect(repo.read(first)).toBe(edited);
  expect(repo.read(second)).toContain('./a/b');

  const texts = filesIn(repo.dir).flatMap((file) => (file.startsWith('.git') ? [repo.read(file)] : []));
  expect(texts).toHaveLength(total);
  const names = texts.join('').match(/^(name: .*|grafsync.*:| +group: .*)$/gm) ?? [];
  expect(names.length).toBeGreaterThan(total);
  expect([...new Set(names)]).toEqual(names);
});

test('a folder that a workflow would evaluate is refused', async () => {
  const repo = new Repo();
  mkdirSync(join(repo.dir, '.git'));
  expect((await initIn(repo, '${{ github.token }}', ['--ci', 'github', '--force'])).log).toContain('Rename it');
  expect(filesIn(repo.dir)).toEqual([]);
});

test("a team's own .gitlab-ci.yml stays, even by force", async () => {
  const repo = new Repo();
  repo.write('.gitlab-ci.yml', 'build: { script: make }\n');
  expect((await repo.run('init --owner team --ci gitlab --force')).stdout).toContain(
    '- local: .gitlab/grafsync.gitlab-ci.yml',
  );
  expect(repo.read('.gitlab-ci.yml')).toBe('build: { script: make }\n');
  expect(parse(repo.read('.gitlab/grafsync.gitlab-ci.yml'))).toHaveProperty(['grafsync plan']);
});

test.each([
  ['datasources/a.yaml', 'datasources: ['],
  ['grafsync.yaml', 'workspaces: { prod: { after: [devv] }, dev: {} }'],
])('a mistake in %s is shown, and no pipeline is guessed', async (file, text) => {
  const repo = new Repo();
  repo.write('grafsync.yaml', 'owner: mine\n');
  repo.write(file, text);
  expect(await repo.run('init --ci github')).toMatchObject({ code: 1, stderr: expect.stringContaining(`${file}:1:`) });
  expect(existsSync(join(repo.dir, '.github'))).toBe(false);
});

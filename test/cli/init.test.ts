import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { CLI, Repo, ROOT, setUp } from '../support/cli.js';
import { git, packTarball, readProjectFile, startProgram } from '../support/job-shell.js';

const filesIn = (folder: string) =>
  readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((name) => /\.(ya?ml|json)$/.test(name));
const GITHUB_FILES = filesIn(join(ROOT, 'examples/ci/github'));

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

test('beside grafsync.yaml, --ci github adds just the example workflows', async () => {
  const repo = new Repo();
  repo.write('grafsync.yaml', 'owner: mine\n');
  repo.write('.github/workflows/grafsync-plan.yml', 'edited');
  expect((await repo.run('init --ci github')).stderr).toContain('would be overwritten');
  expect((await repo.run('init --ci github --force --owner other')).stderr).toContain('drop --owner');
  expect(filesIn(repo.dir)).toHaveLength(2);

  expect((await repo.run('init --ci github --force')).code).toBe(0);
  expect(repo.read('grafsync.yaml')).toBe('owner: mine\n');
  expect(filesIn(repo.dir)).toHaveLength(GITHUB_FILES.length + 1);
  for (const file of GITHUB_FILES) {
    expect(repo.read(`.github/${file}`)).toBe(readProjectFile(`examples/ci/github/${file}`));
  }
});

test('from a subfolder the workflows go to the root, and every variable that they read is named', async () => {
  const repo = new Repo();
  git(repo, 'init', '--quiet');
  const { log } = await initIn(repo, 'ops/grafana', ['--ci', 'github']);
  expect(log).toMatch(/variable GRAFSYNC_DIRECTORY +ops\/grafana\n/);
  const workflows = GITHUB_FILES.map((file) => repo.read(`.github/${file}`)).join('');
  const read = new Set<string>(workflows.match(/(?<=\b(vars|secrets)\.)[A-Z_]+/g));
  expect(new Set(log.match(/(?<=^ {2}(variable|secret) +)[A-Z_]+/gm))).toEqual(read);
  for (const name of read) expect(readProjectFile('docs/ci.md')).toContain(`\`${name}\``);
});

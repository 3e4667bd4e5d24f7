import { once } from 'node:events';
import { mkdirSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { CLI, Repo, setUp, source } from '../support/cli.js';
import { commitAll, type Env, git, startProgram } from '../support/job-shell.js';
import { startBackend } from '../support/backend.js';
import { mergeOrdinaryCommit, STAGES, threeStages } from './three-stages.js';

/** Runs a job's script in a fresh clone, with every variable of the project, as GitLab does. */
function runJob(repo: Repo, name: string, env: Env = {}, lastLine = '') {
  const { script } = parse(repo.read('.gitlab-ci.yml'), { version: '1.1' })[`grafsync ${name}`];
  const sha = env.CI_COMMIT_SHA ?? git(repo, 'rev-parse', 'HEAD');
  const clone = new Repo();
  git(clone, 'clone', '--quiet', repo.dir, '.');
  git(clone, 'checkout', '--quiet', '--detach', sha);
  const runner = { CI_REPOSITORY_URL: repo.dir, CI_DEFAULT_BRANCH: 'main', CI_COMMIT_SHA: sha, TMPDIR: clone.dir };
  const program = ['bash', '-eo', 'pipefail', '-c', [...script, lastLine].join('\n')];
  return startProgram(program, clone.dir, { ...repo.env, ...runner, ...env }).finished;
}

async function setUpProject(fields: object = {}, directory = '.') {
  const all = await setUp();
  const entry = source('a', { url: await startBackend(), ...fields });
  commitAll(all.repo);
  const cwd = join(all.repo.dir, directory);
  mkdirSync(cwd, { recursive: true });
  all.repo.write(`${directory}/datasources/a.yaml`, { apiVersion: 1, datasources: [entry] });
  await startProgram([process.execPath, CLI, ...'init --owner team --ci gitlab'.split(' ')], cwd, all.repo.env)
    .finished;
  return { ...all, sha: commitAll(all.repo) };
}

test('plans, applies and finds drift, in a folder and with a variable that a shell would misread', async () => {
  const { repo, org } = await setUpProject({ user: '${db.user-name}' }, "-it's #1: $(exit 1)");
  expect((await runJob(repo, 'plan')).log).toContain('db.user-name is not set');
  repo.env.db_user_name = 'a $b "c"';
  expect(await runJob(repo, 'plan')).toMatchObject({ code: 0, log: expect.stringContaining('1 to create') });
  expect((await runJob(repo, 'drift')).code).toBe(2);
  expect((await runJob(repo, 'apply grafana')).code).toBe(0);
  expect(org.get('a')?.user).toBe('a $b "c"');
  expect((await runJob(repo, 'drift')).code).toBe(0);
});

test('stages wait for each other, and a job keeps only its own secrets', async () => {
  const { repo, tokens, backend, paths } = await threeStages();
  await repo.run('init --ci gitlab');
  commitAll(repo);
  Object.assign(
    repo.env,
    tokens,
    { BACKEND: backend },
    ...STAGES.map((name) => ({ [`PASSWORD_${name}`]: `of-${name}` })),
  );
  const secretsOf = async (job: string) => {
    const { code, log } = await runJob(repo, job, {}, 'env | cut -d = -f 1 | sort');
    expect(code, log).toBe(0);
    return log.match(/^(\w+_TOKEN|PASSWORD_\w+)$/gm);
  };
  expect(await secretsOf('plan')).toEqual(['DEV_TOKEN', 'PROD_TOKEN', 'STAGING_TOKEN']);
  expect(await secretsOf('apply dev')).toEqual(['DEV_TOKEN', 'PASSWORD_dev']);
  expect(paths()).toEqual(['/dev', undefined, undefined]);
  expect(parse(repo.read('.gitlab-ci.yml'))).toMatchObject({
    'grafsync apply staging': { environment: 'staging', needs: ['grafsync apply dev'] },
    'grafsync apply prod': { environment: 'prod', needs: ['grafsync apply staging'] },
  });
});

test('applies a commit only if no newer one has a pipeline', async () => {
  const { repo, sha, org } = await setUpProject();
  const apply = (env: Env = {}) => runJob(repo, 'apply grafana', { CI_COMMIT_SHA: sha, ...env });
  expect((await apply({ CI_REPOSITORY_URL: `${repo.dir}/absent` })).code).not.toBe(0);
  git(repo, 'branch', 'older', 'HEAD~');
  expect((await apply({ CI_DEFAULT_BRANCH: 'older' })).code).toBe(1);
  const newer = commitAll(repo);
  commitAll(repo, 'Release [Skip CI]');
  expect(await apply()).toMatchObject({ code: 1, log: expect.stringContaining('the tip of main') });
  expect(org.all()).toEqual([]);
  mergeOrdinaryCommit(repo, 'Merge [skip ci]');
  expect((await apply({ CI_COMMIT_SHA: newer })).code).toBe(0);
  expect(org.all()).toHaveLength(1);
});

test('a change that preflight cannot try is rolled back, and what cannot be fails every run', async () => {
  const { repo, org } = await setUpProject({ url: '${BACKEND}' });
  const url = await startBackend();
  const apply = (BACKEND: string) => runJob(repo, 'apply grafana', { BACKEND });
  org.put(source('a', { url, secureJsonData: { basicAuthPassword: 'set by hand' } }));
  expect((await apply(url)).code).toBe(0);
  expect(await apply(`${url}/typo`)).toMatchObject({ code: 1, log: expect.stringContaining('rolled-back') });
  expect(org.get('a')?.url).toBe(url);
  // One that failed before is not rolled back.
  org.put({ uid: 'a', url: `${url}/typo-too` });
  expect((await apply(`${url}/typo`)).code).toBe(1);
  expect(await apply(`${url}/typo`)).toMatchObject({ code: 1, log: expect.stringContaining('No changes') });
});

test('hands the OIDC token and the role to the AWS SDK, in the jobs that use AWS', async () => {
  const { repo } = await setUpProject({ secureJsonData: { basicAuthPassword: '$__ssm{/a}' } });
  const pipeline = parse(repo.read('.gitlab-ci.yml'));
  expect(Object.keys(pipeline).filter((name) => pipeline[name].id_tokens)).toEqual(['grafsync apply grafana']);
  const env = { AWS_PLAN_ROLE: 'reader', AWS_APPLY_ROLE: 'writer', AWS_ID_TOKEN: 'a.b.c' };
  repo.write('.grafsync/grafsync.cjs', '');
  commitAll(repo);
  const { log } = await runJob(
    repo,
    'apply grafana',
    env,
    'echo "$AWS_ROLE_ARN $(cat "$AWS_WEB_IDENTITY_TOKEN_FILE")"',
  );
  expect(log).toBe('writer a.b.c\n');
});

test('with a token, the merge request keeps one comment, and a plan that fails still fails', async () => {
  const notes = Array.from({ length: 100 }, (_, id) => ({ id, author: { id: 1 }, body: '<!-- grafsync plan -->' }));
  const gitlab = createServer(async (request, response) => {
    const { pathname, searchParams } = new URL(request.url ?? '', 'http://127.0.0.1');
    const route = `${request.method} ${pathname.replace('/api/v4/projects/5/merge_requests/9/notes', '~')}`;
    const page = Number(searchParams.get('page'));
    const reply = (body: unknown) => response.end(JSON.stringify(body));
    if (request.headers['private-token'] !== 'glpat-good') response.writeHead(401).end('{}');
    else if (route === 'GET /api/v4/user') reply({ id: 7 });
    else if (route === 'GET ~') reply(notes.slice((page - 1) * 100, page * 100));
    else if (route === 'POST ~')
      reply(notes.push(Object.assign({ id: notes.length, author: { id: 7 }, body: '' }, await json(request))));
    else if (route === 'PUT ~/100') reply(Object.assign(notes[100], await json(request)));
    else response.writeHead(404).end('{}');
  }).listen(0, '127.0.0.1');
  await once(gitlab, 'listening');
  onTestFinished(() => void gitlab.close());
  const { repo } = await setUpProject();
  Object.assign(repo.env, {
    GRAFSYNC_GITLAB_TOKEN: 'glpat-good',
    CI_API_V4_URL: `http://127.0.0.1:${(gitlab.address() as AddressInfo).port}/api/v4`,
    CI_MERGE_REQUEST_PROJECT_ID: '5',
    CI_MERGE_REQUEST_IID: '9',
    CI_JOB_URL: 'https://gitlab.example/jobs/1',
  });
  expect((await runJob(repo, 'plan')).code).toBe(0);
  expect(notes.slice(100)).toMatchObject([{ body: expect.stringContaining('1 to create') }]);
  expect((await runJob(repo, 'plan', { GRAFANA_TOKEN: 'revoked' })).code).toBe(1);
  expect(notes.slice(100)).toMatchObject([{ body: expect.stringContaining('Errors') }]);
  const refused = await runJob(repo, 'plan', { GRAFSYNC_GITLAB_TOKEN: 'glpat-revoked' });
  expect(refused).toMatchObject({ code: 0, log: expect.stringContaining('GitLab answered 401') });
});

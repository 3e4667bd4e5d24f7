import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { describe, expect, onTestFinished, test } from 'vitest';
import { parse, parseAllDocuments } from 'yaml';
import { Repo, setUp, source } from '../support/cli.js';
import { commitAll, type Env, OFFLINE_NPM, packTarball, readProjectFile, startProgram } from '../support/job-shell.js';

async function setUpPackage() {
  const all = await setUp({}, { ...OFFLINE_NPM, GRAFSYNC_PACKAGE: `file://${packTarball()}` });
  all.repo.declare([source('a')]);
  return { ...all, sha: commitAll(all.repo) };
}

describe('GitLab', () => {
  const pipeline = parse(readProjectFile('examples/ci/gitlab-ci.yml'));

  function runJob(repo: Repo, name: string, env: Env = {}, lastLine = '') {
    const own = pipeline[`grafsync ${name}`];
    const job = { ...pipeline[own.extends], ...own };
    const variables = Object.entries(job.variables).map(([key, value]) => `export ${key}="${String(value)}"`);
    const script = [...variables, ...job.before_script, ...job.script, lastLine].join('\n');
    const runner = { CI_REPOSITORY_URL: repo.dir, CI_DEFAULT_BRANCH: 'main', TMPDIR: new Repo().dir };
    return startProgram(['bash', '-eo', 'pipefail', '-c', script], repo.dir, { ...repo.env, ...runner, ...env })
      .finished;
  }

  test('plans, applies and finds drift, from a tarball', async () => {
    const { repo, sha } = await setUpPackage();
    expect(await runJob(repo, 'plan')).toMatchObject({ code: 0, log: expect.stringContaining('1 to create') });
    expect((await runJob(repo, 'drift')).code).toBe(2);
    expect((await runJob(repo, 'apply', { CI_COMMIT_SHA: sha })).code).toBe(0);
    expect((await runJob(repo, 'drift')).code).toBe(0);
  });

  test('refuses a commit that is not known to be the tip', async () => {
    const { repo, sha, sandbox } = await setUpPackage();
    const unreadable = await runJob(repo, 'apply', { CI_COMMIT_SHA: sha, CI_REPOSITORY_URL: `${repo.dir}/absent` });
    expect(unreadable.code).not.toBe(0);
    commitAll(repo);
    const stale = await runJob(repo, 'apply', { CI_COMMIT_SHA: sha });
    expect(stale).toMatchObject({ code: 1, log: expect.stringContaining('the tip of main') });
    expect(sandbox.requests).toEqual([]);
  });

  test('hands the OIDC token and the role to the AWS SDK', async () => {
    const { repo } = await setUpPackage();
    const env = { AWS_PLAN_ROLE: 'reader', AWS_APPLY_ROLE: 'writer', AWS_ID_TOKEN: 'a.b.c' };
    const { log } = await runJob(repo, 'plan', env, 'echo "$AWS_ROLE_ARN $(cat "$AWS_WEB_IDENTITY_TOKEN_FILE")"');
    expect(log).toMatch(/^reader a\.b\.c$/m);
  });

  test.each(['', 'grafsync'])('does not look for the package "%s" in a registry', async (name) => {
    const result = await runJob(new Repo(OFFLINE_NPM), 'plan', { GRAFSYNC_PACKAGE: name });
    expect(result).toEqual({ code: 1, log: 'Set GRAFSYNC_PACKAGE to a git URL or a tarball.\n' });
  });
});

describe('Kubernetes', () => {
  const cronJob = parseAllDocuments(readProjectFile('examples/ci/kubernetes-cronjob.yaml'))[1].toJS();
  const { initContainers, containers } = cronJob.spec.jobTemplate.spec.template.spec;
  const start = ([{ command, args }]: typeof containers, volume: Repo, env: Env) =>
    startProgram([...command, ...args], volume.dir, env);

  async function setUpPod() {
    const all = await setUpPackage();
    const pushes: string[] = [];
    const gateway = createServer(async (request, response) => {
      pushes.push(`${request.method} ${request.url}\n${await text(request)}`);
      response.end();
    }).listen(0, '127.0.0.1');
    await once(gateway, 'listening');
    onTestFinished(() => void gateway.close());
    const PUSHGATEWAY_URL = `http://127.0.0.1:${(gateway.address() as AddressInfo).port}`;
    const env = { ...all.repo.env, PUSHGATEWAY_URL, REPOSITORY_URL: `file://${all.repo.dir}` };
    const volume = new Repo();
    const fetched = await start(initContainers, volume, env).finished;
    expect(fetched.code, fetched.log).toBe(0);
    return { ...all, pushes, gateway, startDrift: () => start(containers, volume, env) };
  }

  test('pushes the metrics of every outcome, and fails only on an error', async () => {
    const { repo, sandbox, pushes, gateway, startDrift } = await setUpPod();
    const expectPush = async (code: number, sample: string) => {
      expect((await startDrift().finished).code).toBe(code);
      expect(pushes.pop()?.split('\n')).toEqual(expect.arrayContaining(['PUT /metrics/job/grafsync', sample]));
    };
    await expectPush(0, 'grafsync_drift{workspace="default"} 1');
    await repo.expectConverges();
    await expectPush(0, 'grafsync_drift{workspace="default"} 0');
    sandbox.intercept(() => ({ kind: 'reply', status: 401, body: {} }));
    await expectPush(1, 'grafsync_run_success{workspace="default"} 0');

    sandbox.intercept(undefined);
    gateway.removeAllListeners('request').on('request', (_, response) => response.writeHead(500).end());
    expect((await startDrift().finished).code).not.toBe(0);
  });

  test('passes the signal to stop on to grafsync', async () => {
    const { sandbox, pushes, startDrift } = await setUpPod();
    const { child, finished } = startDrift();
    const stopping = once(child.stderr, 'data');
    sandbox.intercept(async () => {
      if (!child.killed) child.kill('SIGTERM');
      await stopping;
      return undefined;
    });
    expect(await finished).toMatchObject({ code: 1, log: expect.stringContaining('Stopping') });
    expect(pushes).toEqual([]);
  });

  test('does not look for the package in a registry', async () => {
    const volume = new Repo({ ...OFFLINE_NPM, GRAFSYNC_PACKAGE: 'grafsync' });
    const result = await start(initContainers, volume, volume.env).finished;
    expect(result).toMatchObject({ code: 1, log: expect.stringMatching(/^Set GRAFSYNC_PACKAGE/) });
  });
});

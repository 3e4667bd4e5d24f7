import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { Repo, ROOT, sandboxForTest, source } from '../support/cli.js';
import { FakeGitHub, REPOSITORY } from '../support/fake-github.js';
import { type Contexts, evaluate, expand, expandAll, Job, openPullRequest } from '../support/github-runner.js';
import { commitAll, git, readProjectFile } from '../support/job-shell.js';

/** A repository made by `init --ci github` in `directory`, with the variables that it says to set. */
async function setUpTeam(directory = '.') {
  const sandbox = await sandboxForTest();
  const api = await FakeGitHub.start();
  const grafsync = new Repo();
  grafsync.write('action.yml', readProjectFile('action.yml'));
  symlinkSync(join(ROOT, 'dist'), join(grafsync.dir, 'dist'));
  const vars: Record<string, string> = {
    GRAFSYNC_GIT_URL: `file://${grafsync.dir}`,
    GRAFSYNC_REF: commitAll(grafsync),
    GRAFANA_URL: sandbox.url,
    ...(directory !== '.' && { GRAFSYNC_DIRECTORY: directory }),
  };
  const repo = new Repo();
  expect((await repo.run('init --owner team --ci github')).code).toBe(0);
  const push = () => {
    const sha = commitAll(repo);
    api.tips.set('main', sha);
    return sha;
  };
  const signIns: object[] = [];

  /** Gives its jobs, each with the concurrency group that it holds. */
  async function trigger(name: string, { event = {}, branch = 'main', sha = api.tips.get('main') } = {}) {
    const workflow = parse(repo.read(`.github/workflows/grafsync-${name}.yml`));
    const needs: Contexts = {};
    const jobs: (Job & { group: string })[] = [];
    for (const id of Object.keys(workflow.jobs)) {
      const spec = workflow.jobs[id];
      const github = {
        token: api.grant(spec.permissions),
        repository: REPOSITORY,
        ref: `refs/heads/${branch}`,
        ref_name: branch,
        event: { ...event, repository: { default_branch: 'main' } },
      };
      const shared = { github, vars, needs, secrets: { GRAFANA_TOKEN: sandbox.token } };
      if ((spec.needs && !needs[spec.needs]) || (spec.if && !evaluate(spec.if, shared))) continue;
      for (const matrix of spec.strategy ? evaluate(spec.strategy.matrix.slice(3, -2), shared).include : [{}]) {
        const contexts = { ...shared, matrix };
        const workspace = new Repo();
        const job = new Job(workspace, api, github.event);
        job.onRemoteAction = (action, inputs) => {
          if (action.startsWith('aws-actions/')) signIns.push(inputs);
          if (action !== 'actions/checkout') return;
          git(workspace, 'clone', '--quiet', repo.dir, '.');
          git(workspace, 'checkout', '--quiet', '--detach', inputs.ref ?? sha);
        };
        const steps = await job.runSteps(spec.steps, contexts);
        if (job.code === 0) needs[id] = { outputs: expandAll(spec.outputs, { steps }) };
        jobs.push(Object.assign(job, { group: expand((spec.concurrency ?? workflow.concurrency)?.group, contexts) }));
      }
    }
    return jobs;
  }

  async function expectPasses(...args: Parameters<typeof trigger>) {
    const jobs = await trigger(...args);
    expect(jobs.length).toBeGreaterThan(1);
    for (const job of jobs) expect(job.code, job.log).toBe(0);
    return jobs.slice(1);
  }
  return { sandbox, org: sandbox.org(), api, repo, vars, signIns, push, trigger, expectPasses };
}

test('the whole loop works as init writes it', async () => {
  const { org, api, signIns, push, expectPasses } = await setUpTeam();
  push();
  await expectPasses('plan', { event: openPullRequest(api) });
  expect(api.comments).toMatchObject([{ body: expect.stringContaining('1 to create') }]);
  expect(org.all()).toEqual([]);

  await expectPasses('apply');
  org.put({ uid: 'example-prometheus', url: 'http://edited.example' });
  await expectPasses('drift');
  expect(api.issues[1]).toMatchObject({ state: 'open', body: expect.stringContaining('edited.example') });

  await expectPasses('apply');
  await expectPasses('drift');
  expect(api.issues[1].state).toBe('closed');
  expect(signIns).toEqual([]);
});

test('a fleet in a subfolder gets a job per workspace, and only apply gets secrets and its group', async () => {
  const { sandbox, api, repo, vars, signIns, push, expectPasses } = await setUpTeam('grafana');
  const second = await sandboxForTest();
  repo.write('grafana/token', second.token);
  repo.write('grafana/grafsync.yaml', {
    owner: 'team',
    workspaces: { one: { url: sandbox.url }, two: { url: second.url, token: '$__file{token}' } },
  });
  const secureJsonData = { httpHeaderValue1: '$__file{../secret}' };
  const entry = source('a', { jsonData: { httpHeaderName1: 'X-Key' }, secureJsonData });
  repo.write('grafana/datasources/a.yaml', { apiVersion: 1, datasources: [entry] });
  Object.assign(vars, { AWS_PLAN_ROLE: 'reader', AWS_APPLY_ROLE: 'writer', AWS_REGION: 'eu-west-1' });
  push();

  const reading = [...(await expectPasses('plan', { event: openPullRequest(api) })), ...(await expectPasses('drift'))];
  expect([api.comments.length, api.issues.length]).toEqual([2, 3]);
  repo.write('grafana/secret', 'a-secret-that-only-apply-reads');
  push();
  const applying = await expectPasses('apply');
  expect([sandbox, second].map((one) => one.org().all().length)).toEqual([1, 1]);

  expect(applying.map(({ group }) => group)).toEqual(['grafsync-apply-one', 'grafsync-apply-two']);
  expect(reading.filter(({ group }) => group.startsWith('grafsync-apply'))).toEqual([]);
  const roles = ['reader', 'reader', 'reader', 'reader', 'writer', 'writer'];
  expect(signIns).toEqual(roles.map((role) => ({ 'role-to-assume': role, 'aws-region': 'eu-west-1' })));
});

test("an older commit's job applies the tip, so it neither reverts nor loses newer work", async () => {
  const { org, repo, push, expectPasses } = await setUpTeam();
  const sha = push();
  repo.declare([source('newer')]);
  push();
  await expectPasses('apply', { sha });
  expect(org.get('newer')).toBeDefined();
});

test('apply has no paths filter, is never cancelled and waits on no plan', () => {
  const { on, concurrency, jobs } = parse(readProjectFile('examples/ci/github/workflows/grafsync-apply.yml'));
  expect(Object.keys(on.push)).toEqual(['branches']);
  expect(concurrency).toBeUndefined();
  expect(jobs.apply).toMatchObject({ concurrency: { 'cancel-in-progress': false }, strategy: { 'fail-fast': false } });
  expect(JSON.stringify(jobs)).not.toMatch(/"command":"plan"|exit-code/);
});

test('other branches are not applied, and forks are not planned', async () => {
  const { api, push, trigger } = await setUpTeam();
  push();
  expect(await trigger('apply', { branch: 'feature' })).toEqual([]);
  expect(await trigger('plan', { event: openPullRequest(api, { fromFork: true }) })).toEqual([]);
});

test.each(['GRAFSYNC_GIT_URL', 'GRAFSYNC_REF'])('a missing %s is named', async (name) => {
  const { vars, push, trigger } = await setUpTeam();
  push();
  delete vars[name];
  expect(await trigger('drift')).toMatchObject([{ code: 1, log: expect.stringContaining(`variable ${name}`) }]);
});

import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { CLI, Repo, sandboxForTest, source } from '../support/cli.js';
import { openPullRequest } from '../support/github-runner.js';
import { git, readProjectFile, startProgram } from '../support/job-shell.js';
import { startBackend } from '../support/backend.js';
import { hostOnGitHub } from './hosted-repo.js';
import { logs, mergeOrdinaryCommit, STAGES, threeStages } from './three-stages.js';

describe('one Grafana', () => {
  async function setUpTeam(directory = '.') {
    const sandbox = await sandboxForTest();
    const repo = new Repo();
    git(repo, '-c', 'init.defaultBranch=main', 'init', '--quiet');
    const cwd = join(repo.dir, directory);
    mkdirSync(cwd, { recursive: true });
    await startProgram([process.execPath, CLI, ...'init --owner team --ci github'.split(' ')], cwd, repo.env).finished;
    const host = await hostOnGitHub(repo);
    host.vars.GRAFANA_URL = sandbox.url;
    host.vars.PROMETHEUS_URL = await startBackend();
    host.secrets.GRAFANA_TOKEN = sandbox.token;
    return { ...host, repo, org: sandbox.org() };
  }

  test.each(['.', "ops/it's #1: $HOME é"])('the whole loop works as init writes it, in %s', async (directory) => {
    const { org, api, push, pass } = await setUpTeam(directory);
    push();
    await pass('plan', { event: openPullRequest(api) });
    expect(api.comments).toMatchObject([{ body: expect.stringContaining('1 to create') }]);
    expect(api.comments[0].body).not.toContain('Warnings');
    expect(org.all()).toEqual([]);

    await pass('apply');
    org.put({ uid: 'example-prometheus', url: 'http://edited.example' });
    await pass('drift');
    expect(api.issues[1]).toMatchObject({ state: 'open', body: expect.stringContaining('edited.example') });

    await pass('apply');
    await pass('drift');
    expect(api.issues[1].state).toBe('closed');
  });

  test("an older commit's job applies the tip, so it neither reverts nor loses newer work", async () => {
    const { org, repo, push, pass } = await setUpTeam();
    const sha = push();
    repo.declare([source('newer', { url: '${PROMETHEUS_URL}' })]);
    push();
    await pass('apply', { sha });
    expect(org.get('newer')).toBeDefined();
  });

  test('a change that preflight cannot try is rolled back, and what cannot be fails every run', async () => {
    const { org, repo, vars, push, pass, trigger } = await setUpTeam();
    const url = vars.PROMETHEUS_URL;
    const declare = (path: string) => {
      repo.write('datasources/example.yaml', { apiVersion: 1, datasources: [source('a', { url: url + path })] });
      push();
    };
    org.put(source('a', { url, secureJsonData: { basicAuthPassword: 'set by hand' } }));
    declare('');
    await pass('apply');
    declare('/typo');
    expect(await trigger('apply')).toMatchObject([{ code: 1, log: expect.stringContaining('rolled-back') }]);
    expect(org.get('a')?.url).toBe(url);

    // One that failed before is not rolled back.
    org.put({ uid: 'a', url: `${url}/typo-too` });
    expect(await trigger('apply')).toMatchObject([{ code: 1 }]);
    expect(await trigger('apply')).toMatchObject([
      { code: 1, log: expect.stringMatching(/No changes[^]*health check/), summary: expect.stringContaining('failed') },
    ]);
    declare('');
    await pass('apply');
  });

  test.each([
    ['Merge [skip ci]', 0],
    ['Merge', 1],
  ])('behind "%s" of an ordinary commit, apply exits %i', async (message, code) => {
    const { api, repo, push, trigger } = await setUpTeam();
    push();
    const afterCheckout = () => void api.tips.set('main', mergeOrdinaryCommit(repo, message));
    expect(await trigger('apply', { afterCheckout })).toMatchObject([{ code }]);
  });

  test('the plan names the variables that the workflows do not pass', async () => {
    const { api, repo, push, pass } = await setUpTeam();
    const secureJsonData = { basicAuthPassword: '${NEWSECRET}' };
    repo.declare([source('a', { basicAuth: true, basicAuthUser: '${NEWUSER:-me}', secureJsonData })]);
    push();
    const event = openPullRequest(api);
    await pass('plan', { event });
    expect(api.comments[0].body).toMatch(/do not pass.*NEWSECRET, NEWUSER/);
    expect(api.comments[0].body).toContain('stale-workflow');
    await repo.run('init --ci github');
    push();
    await pass('plan', { event });
    expect(api.comments[0].body).not.toContain('do not pass');
  });

  test("other branches are not applied, and neither a fork's pull request nor Dependabot's is planned", async () => {
    const { api, push, trigger } = await setUpTeam();
    push();
    expect(await trigger('apply', { branch: 'feature' })).toEqual([]);
    expect(await trigger('plan', { event: openPullRequest(api, { fromFork: true }) })).toEqual([]);
    expect(await trigger('plan', { event: openPullRequest(api), actor: 'dependabot[bot]' })).toEqual([]);
  });

  test("a file cannot refer to the action's token", async () => {
    const { repo, push, trigger } = await setUpTeam();
    repo.declare([source('a', { user: '${INPUT_GITHUB-TOKEN}' })]);
    push();
    expect(await trigger('apply')).toMatchObject([
      { code: 1, log: expect.stringMatching(/INPUT_GITHUB-TOKEN.* not set/) },
    ]);
  });
});

describe('three stages', () => {
  async function setUpFleet() {
    const fleet = await threeStages();
    expect((await fleet.repo.run('init --ci github')).code).toBe(0);
    const host = await hostOnGitHub(fleet.repo);
    host.vars.BACKEND = fleet.backend;
    Object.assign(host.secrets, fleet.tokens);
    for (const name of STAGES)
      host.environments[name] = { secrets: { [`PASSWORD_${name.toUpperCase()}`]: `secret-of-${name}` } };
    host.push();
    return { ...fleet, ...host };
  }

  test('get one comment, are applied in order, and stop at a stage that fails', async () => {
    const { api, repo, paths, push, pass, trigger } = await setUpFleet();
    await pass('plan', { event: openPullRequest(api) });
    expect(api.comments).toMatchObject([{ body: expect.stringContaining('3 to create') }]);
    expect(api.comments[0].body).not.toContain('init --ci');
    expect(await pass('apply')).toEqual(['apply-dev', 'apply-staging', 'apply-prod']);
    const applied = STAGES.map((name) => `/${name}`);
    expect(paths()).toEqual(applied);
    await pass('drift');
    expect(api.issues).toHaveLength(1);

    repo.declare([logs({ url: '${BACKEND}/typo' })]);
    push();
    expect(await trigger('apply')).toMatchObject([{ id: 'apply-dev', code: 1 }]);
    expect(paths()).toEqual(applied);
  });

  test('prod never gets a commit that dev has not had', async () => {
    const { repo, paths, push, pass, trigger } = await setUpFleet();
    const pushDuringDev = (message: string) => (id: string) => {
      if (id !== 'apply-dev') return;
      repo.declare([logs({ url: '${BACKEND}/newer' })]);
      push(message);
    };
    await pass('apply', { afterCheckout: pushDuringDev('Tidy up [skip ci]') });
    expect(paths()).toEqual(STAGES.map((name) => `/${name}`));

    const jobs = await trigger('apply', { afterCheckout: (id) => id === 'apply-staging' && push() });
    expect(jobs).toMatchObject([{ code: 0 }, { code: 1, log: expect.stringContaining('not the tip') }]);
  });

  test('a variable that GitHub lacks is an error, not an empty text', async () => {
    const { vars, paths, trigger } = await setUpFleet();
    delete vars.BACKEND;
    expect(await trigger('apply')).toMatchObject([{ code: 1, log: expect.stringContaining('BACKEND is not set') }]);
    expect(paths()).toEqual([undefined, undefined, undefined]);
  });

  test('the plan says when the workflows have fallen behind grafsync.yaml', async () => {
    const { api, repo, config, push, pass } = await setUpFleet();
    config.workspaces.prod.after = [];
    repo.write('grafsync.yaml', config);
    push();
    const event = openPullRequest(api);
    await pass('plan', { event });
    expect(api.comments[0].body).toContain('written for other workspaces');
    await repo.run('init --ci github');
    push();
    await pass('plan', { event });
    expect(api.comments[0].body).not.toContain('written for other workspaces');
  });
});

test('apply has no paths filter, is never cancelled and waits on no plan', () => {
  const { on, concurrency, jobs } = parse(readProjectFile('examples/ci/github/workflows/grafsync-apply.yml'));
  expect(Object.keys(on.push)).toEqual(['branches']);
  expect(concurrency).toBeUndefined();
  expect(jobs['apply-prod'].concurrency).toEqual({ group: 'grafsync-apply-prod', 'cancel-in-progress': false });
  expect(JSON.stringify(jobs)).not.toMatch(/"command":"plan"|exit-code/);
});

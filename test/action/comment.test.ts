import { expect, test } from 'vitest';
import { source } from '../support/cli.js';
import { BOT } from '../support/fake-github.js';
import { openPullRequest } from '../support/github-runner.js';
import { setUpAction } from '../support/use-action.js';

async function setUpPullRequest({ fromFork = false } = {}) {
  const all = await setUpAction({ 'pull-requests': 'write' });
  const event = openPullRequest(all.github, { fromFork });
  return { ...all, event, plan: (inputs: object = {}) => all.use({ command: 'plan', ...inputs }, event) };
}

test('one comment follows the plan, also when it fails', async () => {
  const { plan, github, repo } = await setUpPullRequest();
  const bodies = () => github.comments.map(({ body }) => body);
  await plan();
  expect(bodies()).toEqual([expect.stringMatching(/1 to create[^]*actions\/runs\/4242\), for a{40}/)]);
  repo.declare([source('a'), source('b')]);
  await plan();
  expect(bodies()).toEqual([expect.stringContaining('2 to create')]);
  repo.write('datasources/main.yaml', 'datasources: [');
  expect((await plan()).code).toBe(1);
  expect(bodies()).toEqual([expect.stringContaining('No plan could be made')]);
});

test('it is found on a later page, behind comments that imitate it', async () => {
  const { plan, github, repo } = await setUpPullRequest();
  await plan();
  const [{ body }] = github.comments.splice(0);
  for (const login of ['someone', 'github-actions', 'other[bot]', null]) github.addComment(1, login, body);
  github.addComment(1, BOT, `Another workflow quotes:\n${body}`);
  for (let index = 0; index < 230; index++) github.addComment(1, 'someone', 'A remark.');
  const others = structuredClone(github.comments);
  const own = github.addComment(1, BOT, body);

  repo.declare([source('a'), source('b')]);
  await plan();
  expect(own.body).toContain('2 to create');
  expect(github.comments).toEqual([...others, own]);
});

test('each workspace, folder and key has a comment of its own', async () => {
  const { plan, github, repo, sandbox } = await setUpPullRequest();
  const workspace = { url: sandbox.url };
  repo.write('grafsync.yaml', { workspaces: { prod: workspace, staging: workspace } });
  repo.write('team/datasources/a.yaml', { apiVersion: 1, datasources: [source('a')] });
  const jobs = [{ workspace: 'prod' }, { workspace: 'staging' }, { 'working-directory': 'team' }, { key: 'prod?' }];
  for (const inputs of [...jobs, ...jobs]) await plan(inputs);
  expect(github.comments.map(({ body }) => body.split('\n')[1])).toEqual(['`prod`', '`staging`', '`team`', '`prod?`']);
});

test('a huge plan is cut to fit', async () => {
  const { plan, github, repo } = await setUpPullRequest();
  repo.declare(Array.from({ length: 600 }, (_, index) => source(`source-${index}`)));
  const job = await plan({ key: 'k'.repeat(10_000) });
  expect(job.commands).toEqual([]);
  expect(github.comments[0].body).toContain('Left out to fit');
});

test('a fork gets the summary alone', async () => {
  const { plan, github } = await setUpPullRequest({ fromFork: true });
  const job = await plan();
  expect([job.code, github.requests]).toEqual([0, []]);
  expect(job.summary).toContain('1 to create');
  expect(job.commands).toEqual([expect.stringMatching(/^::notice .*fork/)]);
});

test('so does a read-only token, or comment: false', async () => {
  const { plan, github } = await setUpPullRequest();
  const job = await plan({ 'github-token': github.grant({ 'pull-requests': 'read' }) });
  expect(job.code).toBe(0);
  expect(job.summary).toContain('1 to create');
  expect(job.commands).toEqual([expect.stringMatching(/^::warning .*"pull-requests: write"/)]);
  expect((await plan({ comment: false })).commands).toEqual([]);
  expect(github.comments).toEqual([]);
});

test("a user's token finds its own comment, and an app's once it is named", async () => {
  const { plan, github } = await setUpPullRequest();
  const as = (login: string) => ({ 'github-token': github.grant({ 'pull-requests': 'write' }, login) });
  await plan(as('Deployer'));
  await plan(as('Deployer'));
  expect((await plan(as('app[bot]'))).log).toContain('"bot-login"');
  expect((await plan({ ...as('app[bot]'), 'bot-login': 'app[bot]' })).commands).toEqual([]);
  expect(github.comments.map(({ user }) => user?.login)).toEqual(['Deployer', 'app[bot]']);
});

test('a rate limit is waited out, but a comment that may exist is not posted twice', async () => {
  const { plan, github } = await setUpPullRequest();
  const headers = { 'retry-after': '0' };
  const refusals = [403, 429];
  github.intercept = (request, handle) => {
    if (!request.startsWith('POST')) return undefined;
    const status = refusals.shift();
    return status ? { status, body: {}, headers } : { ...handle(), status: 502, headers };
  };
  expect((await plan()).code).toBe(0);
  expect(github.comments).toHaveLength(1);
});

test('a cancelled run leaves the comment alone', async () => {
  const { start, event, sandbox, github } = await setUpPullRequest();
  const { job, finished } = start({ command: 'plan' }, event);
  let cancelled: Promise<undefined> | undefined;
  sandbox.intercept(() => (cancelled ??= job.cancel('SIGINT')));
  expect((await finished).summary).toContain('grafsync plan');
  expect(github.requests).toEqual([]);
});

import { expect, test } from 'vitest';
import { source } from '../support/cli.js';
import { BOT } from '../support/fake-github.js';
import { setUpAction } from '../support/use-action.js';

async function setUpDrift() {
  const all = await setUpAction({ issues: 'write' });
  return { ...all, drift: (inputs: object = {}) => all.use({ command: 'drift', ...inputs }) };
}

test('one issue is opened, updated and closed, and new drift opens another', async () => {
  const { drift, github, repo, org } = await setUpDrift();
  const first = await drift();
  expect(first.code).toBe(2);
  expect(first.outputs).toMatchObject({ 'exit-code': '2', drift: 'true' });
  expect(github.issues).toMatchObject([{ state: 'open', title: 'Grafana data sources differ from git' }]);

  repo.declare([source('a'), source('b')]);
  const second = await drift({ 'fail-on-drift': false });
  expect([second.code, second.outputs['exit-code']]).toEqual([0, '2']);
  expect(github.issues).toMatchObject([{ state: 'open', body: expect.stringContaining('2 missing') }]);

  await repo.expectConverges();
  for (const _ of ['closes it', 'does nothing']) expect((await drift()).code).toBe(0);
  expect(github.issues).toMatchObject([{ state: 'closed', body: expect.stringContaining('2 missing') }]);
  expect(github.comments).toMatchObject([{ issue: 1, body: expect.stringContaining('matches git again') }]);

  org.remove('a');
  await drift();
  expect(github.issues.map(({ state }) => state)).toEqual(['closed', 'open']);
});

test('an error neither opens, changes nor closes it, and always fails the step', async () => {
  const { drift, github, repo, sandbox } = await setUpDrift();
  const up = { url: sandbox.url };
  const expectError = async () => {
    repo.write('grafsync.yaml', { owner: 'team', workspaces: { up, down: { url: `${sandbox.url}/absent` } } });
    const before = structuredClone(github.issues);
    const job = await drift({ 'fail-on-drift': false });
    expect([job.code, job.outputs.drift]).toEqual([1, '']);
    expect(github.issues).toEqual(before);
    repo.write('grafsync.yaml', { owner: 'team', workspaces: { up } });
  };
  await expectError();
  await drift();
  await repo.expectConverges();
  await expectError();
  expect(github.issues).toMatchObject([{ state: 'open' }]);
});

test("others' issues, pull requests and other keys are left alone, across pages", async () => {
  const { drift, github, repo } = await setUpDrift();
  await drift();
  await drift({ key: 'other' });
  const { body } = github.issues[0];
  for (let index = 0; index < 120; index++) github.addIssue();
  github.addIssue({ body, user: { login: 'someone' } });
  github.addIssue({ body, user: { login: BOT }, pull_request: {} });
  const others = structuredClone(github.issues.slice(1));

  await repo.expectConverges();
  expect((await drift()).code).toBe(0);
  expect(github.issues).toMatchObject([{ state: 'closed' }, ...others]);
  expect(github.issues[1].title).toMatch(/\(other\)$/);
});

test('drift that cannot be reported fails the step', async () => {
  const { drift, github } = await setUpDrift();
  const readOnly = await drift({ 'fail-on-drift': false, 'github-token': github.grant({ issues: 'read' }) });
  expect(readOnly.code).toBe(1);
  expect(readOnly.log).toContain('"issues: write"');
  expect(readOnly.summary).toContain('1 missing');

  github.hasIssues = false;
  expect((await drift()).log).toContain('Turn on issues');
  expect((await drift({ issue: false })).code).toBe(2);
});

test("other people's issues are not read", async () => {
  const { drift, github } = await setUpDrift();
  for (let index = 0; index < 250; index++) github.addIssue({ user: { login: 'someone' } });
  await drift();
  expect(github.requests.filter((request) => /^GET .*\/issues$/.test(request))).toHaveLength(1);
});

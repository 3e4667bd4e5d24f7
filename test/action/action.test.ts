import { chmodSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { startBackend } from '../support/backend.js';
import { Repo, ROOT, source } from '../support/cli.js';
import { openPullRequest } from '../support/github-runner.js';
import { commitAll, git, readProjectFile, startProgram } from '../support/job-shell.js';
import { setUpAction } from '../support/use-action.js';

const misspelt = source('a', { jsonData: { httpMetod: 'POST' } });

describe('what the job shows', () => {
  test('a plan gives a log, a summary, outputs and a report', async () => {
    const { use, github, repo } = await setUpAction({});
    const job = await use({ command: 'plan' });
    expect(job.code, job.log).toBe(0);
    expect(job.log).toContain('Plan: 1 to create');
    expect(job.summary).toBe((await repo.run('plan --format markdown')).stdout);
    expect(job.outputs).toMatchObject({ 'exit-code': '0', changes: 'true', drift: 'true' });
    expect(readFileSync(job.outputs['report-file'], 'utf8')).toBe((await repo.run('plan --format json')).stdout);
    expect(github.requests).toEqual([]);

    await repo.expectConverges();
    expect((await use({ command: 'plan' })).outputs).toMatchObject({ changes: 'false', drift: 'false' });
  });

  test('annotations name the line, from the root of the repository', async () => {
    const { use, repo } = await setUpAction({});
    repo.write('ops/my grafana/datasources/a,b.yaml', { apiVersion: 1, datasources: [misspelt] });
    const inputs = { command: 'plan', 'working-directory': 'ops/my grafana' };
    const place = 'my grafana/datasources/a%2Cb.yaml,line=8,col=7,';
    expect((await use(inputs)).commands).toEqual([expect.stringContaining(`::warning file=ops/${place}`)]);

    // As after a checkout with `path: ops`.
    git(repo, 'init', '--quiet', 'ops');
    expect((await use(inputs)).commands).toEqual([expect.stringContaining(`::warning file=${place}`)]);
  });

  test('after an error, changes and drift are unknown', async () => {
    const { use, repo } = await setUpAction({});
    repo.declare([misspelt]);
    const job = await use({ command: 'plan', strict: true });
    expect(job.code).toBe(1);
    expect(job.outputs).toMatchObject({ 'exit-code': '1', changes: '', drift: '' });
    expect(job.commands).toContainEqual(expect.stringMatching(/^::error title=grafsync strict::/));
  });

  test('text from files, the server and inputs stays text, and secrets stay out', async () => {
    const { use, repo, org, github, sandbox, token } = await setUpAction({ 'pull-requests': 'write' });
    const odd = 'x\n::set-output name=a::b\n##[error]c\r\ndrift=false\n<img src=x> @someone [a](b) -->';
    repo.env.PASSWORD = 'canary-password';
    const secureJsonData = { basicAuthPassword: '$PASSWORD' };
    repo.declare([source('a', { name: odd, basicAuth: true, secureJsonData, [odd]: 1 })]);
    org.put({ name: `live ${odd}`, type: 'loki' });

    const job = await use({ command: 'plan', key: `\`${odd}` }, openPullRequest(github));
    expect(job.code, job.log).toBe(0);
    expect(job.commands.filter((line) => !/^::(warning|notice) file=datasources\/main.yaml,/.test(line))).toEqual([]);
    expect(job.log).not.toContain('##[');
    expect(job.outputs.drift).toBe('true');
    const { body } = github.comments[0];
    const markup = (body + job.summary).replace(/^```diff[^]*?^```$/gm, '').replace(/^<!-- grafsync plan \w+ -->/, '');
    expect(markup).not.toMatch(/<img|@someone|\[a\]\(|-->/);
    const everything = job.log + job.summary + body + readFileSync(job.outputs['report-file'], 'utf8');
    for (const secret of ['canary-password', sandbox.token, token]) expect(everything).not.toContain(secret);
  });

  test('the summary holds a plan that is too long for the comment', async () => {
    const { use, repo, github } = await setUpAction({ 'pull-requests': 'write' });
    const uids = Array.from({ length: 300 }, (_, index) => `s${index}`);
    repo.declare(uids.map((uid) => source(uid, { jsonData: { customQueryParameters: `${uid}=${'x'.repeat(200)}` } })));
    const { summary } = await use({ command: 'plan' }, openPullRequest(github));
    expect(github.comments[0].body).toContain('Left out to fit');
    expect(uids.filter((uid) => !summary.includes(`${uid}=x`))).toEqual([]);
  });

  test("a file cannot refer to the action's token", async () => {
    const { use, repo } = await setUpAction({});
    repo.declare([source('a', { user: '$INPUT_GITHUB_TOKEN' })]);
    const job = await use({ command: 'plan' });
    expect(job.code).toBe(1);
    expect(job.log).toMatch(/INPUT_GITHUB_TOKEN.* not set/);
  });
});

describe('inputs', () => {
  test.each([
    [{ command: '' }, 'command'],
    [{ command: 'plan; touch ran' }, 'command'],
    [{ 'skip-secrets': 'yes' }, 'skip-secrets'],
    [{ 'max-deletes': '-1' }, 'max-deletes'],
    [{ 'working-directory': 'absent' }, 'working-directory'],
    [{ 'working-directory': 'grafsync.yaml' }, 'working-directory'],
  ])('%j is refused by name', async (inputs, name) => {
    const { use, sandbox } = await setUpAction({});
    const job = await use({ command: 'plan', ...inputs });
    expect(job.code).toBe(1);
    expect(job.commands).toEqual([expect.stringContaining(`::error title=grafsync bad-option::The input "${name}"`)]);
    expect(job.outputs['exit-code']).toBe('1');
    expect(sandbox.requests).toEqual([]);
  });

  test('the delete guards can be lifted', async () => {
    const { use, repo } = await setUpAction({});
    await repo.expectConverges();
    repo.write('other.yaml', { owner: 'team', prune: true });
    repo.declare([]);
    const inputs = { command: 'plan', config: 'other.yaml' };
    expect((await use(inputs)).code).toBe(1);
    expect((await use({ ...inputs, 'allow-empty': true, 'max-deletes': 0 })).code).toBe(1);
    expect((await use({ ...inputs, 'allow-empty': true })).summary).toContain('1 to delete');
  });

  test('target keeps only those data sources', async () => {
    const { use, repo } = await setUpAction({});
    repo.declare([source('a'), source('b1'), source('b2'), source('c')]);
    expect((await use({ command: 'plan', target: 'a\nb*' })).log).toContain('3 to create');
  });

  test('an empty variable is a value, unless unset-empty says otherwise', async () => {
    const { use, repo } = await setUpAction({});
    repo.env.SUFFIX = '';
    repo.declare([source('a', { url: 'http://a.example/${SUFFIX}' })]);
    expect((await use({ command: 'plan' })).code).toBe(0);
    expect((await use({ command: 'plan', 'unset-empty': true })).log).toContain('SUFFIX is not set');
  });

  test('each is handed over, read and documented', () => {
    const { inputs, outputs, runs } = parse(readProjectFile('action.yml'));
    for (const name of Object.keys(inputs)) {
      expect(runs.steps[1].env[`INPUT_${name.toUpperCase().replaceAll('-', '_')}`]).toBe(`\${{ inputs.${name} }}`);
      expect(readProjectFile('src/action/inputs.ts')).toContain(`('${name}')`);
    }
    for (const name of Object.keys({ ...inputs, ...outputs })) {
      expect(readProjectFile('docs/ci.md')).toContain(`\`${name}\``);
    }
  });

  test('workspaces gives a matrix, or the error in grafsync.yaml', async () => {
    const { use, repo } = await setUpAction({});
    repo.write('grafsync.yaml', { workspaces: { 'eu-1': {}, 'eu-2': {}, us: {}, lab: {} } });
    const { outputs } = await use({ command: 'workspaces', workspace: 'eu-*\nus' });
    const { report } = await repo.json('workspaces -w eu-* -w us');
    expect(JSON.parse(outputs.matrix).include).toEqual(report.include.map(({ workspace }) => ({ workspace })));

    repo.write('grafsync.yaml', 'workspaces: [');
    const broken = await use({ command: 'workspaces' });
    expect([broken.code, broken.outputs.matrix]).toEqual([1, '']);
    expect(broken.commands[0]).toMatch(/^::error file=grafsync.yaml,line=1/);
  });

  test('outside a runner it says so', async () => {
    const repo = new Repo();
    const program = [process.execPath, join(ROOT, 'dist/action.js')];
    const { code, log } = await startProgram(program, repo.dir, repo.env).finished;
    expect(code).toBe(1);
    expect(log).toContain('This program runs as a step of GitHub Actions.');
    expect(log).not.toContain('    at ');
  });
});

test("the build runs in the action's folder, without inputs or credentials", async () => {
  const { use, repo } = await setUpAction({});
  const action = new Repo();
  action.write('action.yml', readProjectFile('action.yml'));
  action.write('bin/npm', `#!/bin/sh\n{ echo "npm $*"; env; } >> calls\n[ "$1" = ci ] || ln -s '${ROOT}/dist' dist\n`);
  chmodSync(join(action.dir, 'bin/npm'), 0o755);
  Object.assign(repo.env, { PATH: `${action.dir}/bin:${repo.env.PATH}`, NO_PROXY: 'a b' });

  for (const _ of ['first use', 'second use']) expect((await use({ command: 'plan' }, {}, action.dir)).code).toBe(0);
  const calls = action.read('calls');
  expect(calls.match(/^npm .*/gm)).toEqual([
    expect.stringMatching(/^npm ci .*--ignore-scripts/),
    'npm run --silent build',
  ]);
  expect(calls).toContain('NO_PROXY=a b\n');
  expect(calls).not.toMatch(/INPUT_|GRAFANA_|AWS_|GITHUB_/);
});

describe('apply', () => {
  async function setUpApply() {
    const all = await setUpAction({ contents: 'read' });
    all.github.tips.set('main', commitAll(all.repo));
    return all;
  }

  test('shows the plan and writes, at the tip of the default branch', async () => {
    const { use, repo } = await setUpApply();
    const job = await use({ command: 'apply' });
    expect(job.code, job.log).toBe(0);
    expect(job.log).toMatch(/\+ create [^]*Apply complete: 1 created/);
    expect(job.summary).toContain('Apply complete');
    await repo.expectNoChanges();
  });

  test('takes the tip of another branch only if told to', async () => {
    const { use, repo, github } = await setUpApply();
    github.tips.set('release/#1', commitAll(repo));
    expect((await use({ command: 'apply' })).code).toBe(1);
    expect((await use({ command: 'apply', branch: 'release/#1' })).code).toBe(0);
  });

  test.each([
    [['Release 1.2 [skip ci]', 'Docs\n\n[CI SKIP]', 'Bump\n\n\nskip-checks: true'], '1', 0],
    [['Release 1.2 [skip ci]', 'A change with a run of its own'], '1', 1],
    [['Release 1.2 [skip ci]'], '2', 1],
    [[...Array.from({ length: 250 }, () => '[skip ci]'), 'Past what GitHub lists'], '1', 1],
    [undefined, '1', 1],
  ])('behind the tip, goes on only if no other run will (%#)', async (messages, attempt, code) => {
    const { use, repo, github, org } = await setUpApply();
    repo.env.GITHUB_RUN_ATTEMPT = attempt;
    github.tips.set('main', `c${messages?.length}`);
    const commits = messages?.slice(0, 250).map((message, index) => ({
      sha: `c${index + 1}`,
      parents: [{ sha: `c${index}` }],
      commit: { message },
    }));
    const body = { status: 'ahead', total_commits: messages?.length, commits };
    github.intercept = (request) => (commits && request.includes('/compare/') ? { status: 200, body } : undefined);
    expect((await use({ command: 'apply' })).code).toBe(code);
    expect(org.all()).toHaveLength(1 - code);
  });

  test('rollback restores a data source that the apply broke', async () => {
    const { use, repo, org } = await setUpApply();
    const url = await startBackend();
    repo.declare([source('a', { url })]);
    await repo.expectConverges();
    repo.declare([source('a', { url: `${url}/typo` })]);
    expect((await use({ command: 'apply', verify: true, rollback: true })).code).toBe(1);
    expect(org.get('a')?.url).toBe(url);
  });

  const answer = (status: number, body: unknown) => () => ({ status, body, headers: { 'retry-after': '0' } });
  test.each([
    ['the branch has moved on', ({ github }) => github.tips.set('main', 'b'.repeat(40)), 'is not the tip of main'],
    ['the branch is gone', ({ github }) => github.tips.clear(), 'is 404'],
    ['GitHub fails', ({ github }) => (github.intercept = answer(502, {})), 'is 502'],
    ['GitHub does not answer', ({ github }) => (github.intercept = () => 'drop'), 'did not answer'],
    ['the answer is empty', ({ github }) => (github.intercept = answer(200, {})), 'is not the tip'],
    ['the answer is a page', ({ github }) => (github.intercept = answer(200, '<html>')), 'is not JSON'],
    ['git knows no commit', ({ repo }) => git(repo, 'checkout', '--quiet', '--orphan', 'new'), 'Git cannot tell'],
  ])('is refused when %s', async (_, arrange, message) => {
    const all = await setUpApply();
    arrange(all);
    const job = await all.use({ command: 'apply' });
    expect(job.code).toBe(1);
    expect(job.log).toContain(message);
    expect(job.summary).toContain('Nothing was applied');
    expect(all.sandbox.requests).toEqual([]);
  });

  test('is refused without a token that can read the branch', async () => {
    const { use, github, org } = await setUpApply();
    expect((await use({ command: 'apply', 'github-token': github.grant({}) })).log).toContain('"contents: read"');
    for (const token of ['', 'revoked']) {
      expect((await use({ command: 'apply', 'github-token': token })).log).toContain('input "github-token"');
    }
    expect(org.all()).toEqual([]);
  });

  test("a cancelled job removes its temporary data source, through all of the runner's signals", async () => {
    const { start, sandbox, org } = await setUpApply();
    const { job, finished } = start({ command: 'apply', preflight: true });
    const signals = { POST: 'SIGINT', DELETE: 'SIGTERM' };
    sandbox.intercept(({ method }) => signals[method] && job.cancel(signals[method]));
    const { code, outputs, log } = await finished;
    expect([code, outputs['exit-code']]).toEqual([1, '1']);
    expect(log).toContain('[interrupted]');
    expect(sandbox.requests.map(({ method }) => method)).toEqual(expect.arrayContaining(['POST', 'DELETE']));
    expect(org.all()).toEqual([]);
  });
});

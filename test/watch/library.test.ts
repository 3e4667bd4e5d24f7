import { getEventListeners } from 'node:events';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { watch } from '../../src/index.js';
import { sandboxForTest, source } from '../support/cli.js';
import { FakeAmg, WORKSPACE_ID } from '../support/fake-amg.js';
import { FakeAws } from '../support/fake-aws.js';
import { afterLists, Origin, setUpWatch, startWatch, until, WatchedRepo } from './support.js';

async function setUpAmg() {
  const [sandbox, aws] = await Promise.all([sandboxForTest({ amg: true }), FakeAws.start()]);
  const repo = new WatchedRepo(aws.env);
  repo.write('grafsync.yaml', {
    workspaces: { prod: { amg: { workspaceId: WORKSPACE_ID, serviceAccount: 'grafsync' } } },
  });
  repo.declare([source('a')]);
  return { sandbox, aws, repo, amg: new FakeAmg(aws, sandbox) };
}

describe('the token of Amazon Managed Grafana', () => {
  it('serves all passes, is replaced each time that it expires early, and is deleted on exit', async () => {
    const { sandbox, repo, amg } = await setUpAmg();
    const running = await startWatch(repo, '--apply --full-interval 0.1');
    await afterLists(sandbox, 6);
    expect(amg.minted).toHaveLength(1);
    for (let round = 1; round <= 3; round++) {
      sandbox.expireToken(amg.tokens[0].key);
      sandbox.org().remove('a');
      await until(() => expect(sandbox.org().all()).toHaveLength(1));
      await afterLists(sandbox, 2);
      expect([amg.minted.length, amg.tokens.length]).toEqual([round + 1, 1]);
    }

    amg.denied.add('CreateWorkspaceServiceAccountToken');
    sandbox.expireToken(amg.tokens[0].key);
    await running.shows('amg-sign-in');
    amg.denied.clear();
    await running.isInSync();

    sandbox.intercept(({ headers }) => ({
      kind: 'reply',
      status: 400,
      body: { message: `No ${headers.authorization.slice(7)}!` },
    }));
    await until(() => expect(running.output.stdout).toContain('No (sensitive)!'));
    expect([(await running.stop()).code, amg.tokens]).toEqual([0, []]);
  });

  it('is renewed before it expires, and the watch leaves no listener behind', async () => {
    const { sandbox, aws, repo, amg } = await setUpAmg();
    for (const [name, value] of Object.entries(aws.env)) vi.stubEnv(name, value);
    vi.useFakeTimers({ toFake: ['Date'] });
    onTestFinished(() => void vi.useRealTimers().unstubAllEnvs());
    const stopper = new AbortController();
    let looks = 0;
    const result = await watch({
      env: repo.env,
      cwd: repo.dir,
      interval: 0.001,
      signal: stopper.signal,
      onStatus() {
        vi.setSystemTime(Date.now() + 240_000);
        for (const { key, expiresAt } of amg.tokens) if (expiresAt * 1000 < Date.now()) sandbox.expireToken(key);
        if (++looks === 13) stopper.abort();
      },
    });
    expect([result, amg.minted.length, amg.tokens]).toEqual([{ diagnostics: [] }, 5, []]);
    expect(sandbox.requests.filter(({ status }) => status === 401)).toEqual([]);
    expect(getEventListeners(stopper.signal, 'abort')).toEqual([]);
  });
});

it('in a folder, deletes only what two looks in a row found gone', async () => {
  const { repo, org } = await setUpWatch();
  repo.write('grafsync.yaml', { owner: 'team', prune: true });
  const [one, both] = [[source('a')], [source('a'), source('b')]];
  repo.declare(both);
  const edits = [one, both, one, undefined];
  const [stopper, counts] = [new AbortController(), []];
  await watch({
    env: repo.env,
    cwd: repo.dir,
    apply: true,
    interval: 0.001,
    signal: stopper.signal,
    onStatus() {
      counts.push(org.all().length);
      if (edits.length === 0) stopper.abort();
      const next = edits.shift();
      if (next) repo.declare(next);
    },
  });
  expect(counts).toEqual([2, 2, 2, 2, 1]);
});

it('names a commit before its writes', async () => {
  const [{ repo }, origin] = [await setUpWatch(), new Origin()];
  origin.declare([source('a')]);
  const commit = origin.commit();
  const running = await startWatch(repo, ['--git', origin.dir, '--apply']);
  await until(() => expect(running.output.stdout).toMatch(new RegExp(`At commit ${commit}\\.\\n.*create "A"`)));
});

it.each([
  [{ allowInUse: true }, 'lifts no guard'],
  [{ allowEmpty: true }, 'lifts no guard'],
  [{ takeOver: true }, 'lifts no guard'],
  [{ maxDeletes: 100 }, 'lifts no guard'],
  [{ paths: ['datasources'] }, 'for one run'],
  [{ confirm: () => false }, 'for one run'],
  [{ dryRun: true }, 'no option'],
  [{ aply: true }, 'Did you mean "apply"'],
  [{ apply: 'false' }, 'true or false'],
  [{ interval: 0 }, 'above 0'],
  [{ fullInterval: Number.NaN }, 'above 0'],
  [{ parallelWorkspaces: 0 }, '1 or more'],
  [{ skipSecrets: true }, 'needs the secrets'],
  [{ rollback: true }, 'needs --verify'],
  [{ apply: false, preflight: true }, 'need --apply'],
  [{ ref: 'main' }, 'needs --git'],
  [{ git: '' }, 'is empty'],
  [{ git: '.', config: '../grafsync.yaml' }, 'inside the repository'],
])('refuses %o', async (options, message) => {
  const { repo, sandbox } = await setUpWatch();
  repo.declare([source('a')]);
  const { diagnostics } = await watch({ env: repo.env, cwd: repo.dir, apply: true, ...options });
  expect([diagnostics, sandbox.requests]).toMatchObject([
    [{ code: 'bad-option', message: expect.stringContaining(message) }],
    [],
  ]);
});

import { describe, expect, it, vi } from 'vitest';
import { openBackend } from '../../sandbox/helpers.js';
import { isWrite, Repo, sandboxForTest, setUp, source } from '../../support/cli.js';

const DEAD = 'http://127.0.0.1:9';

/** Three stages in order, each with a source whose backend answers. */
async function stages(own: Record<string, object> = {}) {
  const sandboxes = { prod: await sandboxForTest(), staging: await sandboxForTest(), dev: await sandboxForTest() };
  const after = { prod: ['stag*'], staging: ['dev'], dev: [] };
  const repo = new Repo(Object.fromEntries(Object.entries(sandboxes).map(([name, { token }]) => [name, token])));
  const workspaces = Object.entries(sandboxes).map(([name, { url }]) => [
    name,
    { url, token: `$${name}`, after: after[name], ...own[name] },
  ]);
  repo.write('grafsync.yaml', { owner: 'team', workspaces: Object.fromEntries(workspaces) });
  const { url } = await openBackend({ body: {} });
  const declare = (fields = {}, ...others: object[]) =>
    repo.declare([source('logs', { type: 'loki', url, ...fields }), ...others]);
  declare();
  const urls = () => ['dev', 'staging', 'prod'].map((name) => sandboxes[name].org().get('logs')?.url);
  return { repo, ...sandboxes, url, declare, urls };
}

describe('after', () => {
  it('starts a workspace when those before it have applied and passed', async () => {
    const { repo } = await stages();
    const { stderr } = await repo.expectConverges('--verify');
    expect(stderr.match(/^\w+: (Applying|Checking)/gm)).toEqual(
      ['dev', 'staging', 'prod'].flatMap((name) => [`${name}: Applying`, `${name}: Checking`]),
    );
  });

  it('stops at a failed check, also when the apply is run again or a stage is not selected', async () => {
    const { repo, declare, urls, url } = await stages();
    await repo.expectConverges();
    declare({ url: DEAD });
    const { code, changes } = await repo.json('apply --yes --verify');
    expect([code, ...changes.map(({ outcome }) => outcome)]).toEqual([1, 'not-attempted', 'not-attempted', 'applied']);
    for (const flags of ['', '-w dev -w prod']) expect((await repo.run(`apply --yes --verify ${flags}`)).code).toBe(1);
    expect(urls()).toEqual([DEAD, url, url]);
    await repo.expectConverges('-w prod');
  });

  it('blames no stage for an interrupt', async () => {
    const { repo, dev, declare, urls } = await stages();
    declare({}, source('more'));
    const run = repo.start('apply --yes');
    dev.intercept(async (request) => {
      if (isWrite(request) && run.child.kill('SIGINT'))
        await vi.waitUntil(() => run.output.stderr.includes('Stopping'), 30_000);
      return undefined;
    });
    const { code, stderr } = await run.finished;
    expect([code, urls().slice(1)]).toEqual([1, [undefined, undefined]]);
    expect(stderr).toContain('Nothing was written here, because the run was interrupted');
    dev.intercept(undefined);
    await repo.expectConverges();
  });

  it('stops at a blocked plan, also through a saved plan that leaves that workspace out', async () => {
    const { repo, dev, urls } = await stages();
    dev.org().put(source('other', { name: 'LOGS' }));
    await repo.run('plan --out plan.json');
    for (const command of ['apply --yes', 'apply --plan plan.json']) {
      expect(await repo.run(command)).toMatchObject({ code: 1, stderr: expect.stringContaining('comes after "dev"') });
    }
    expect(urls()).toEqual([undefined, undefined, undefined]);
  });

  it.each([
    [['devv'], 'unknown-workspace'],
    [['prod'], 'invalid-value'],
  ])('%j is refused offline', async (after, code) => {
    const { repo } = await stages({ dev: { after } });
    const { report } = await repo.json('validate -w prod');
    expect(report.diagnostics[0]).toMatchObject({ code, file: 'grafsync.yaml', line: expect.any(Number) });
  });
});

it('prunes only the workspaces that ask for it, unless a flag says otherwise', async () => {
  const { repo, declare } = await stages({ dev: { prune: true } });
  declare({}, source('old'));
  await repo.expectConverges();
  declare();
  expect((await repo.json('plan --no-prune')).actions).toEqual(['orphan old', 'orphan old', 'orphan old']);
  expect((await repo.expectConverges()).actions).toEqual(['orphan old', 'orphan old', 'delete old']);
});

describe('--rollback', () => {
  it('restores what passed before, says what it cannot, and still fails', async () => {
    const { repo, dev, declare, urls, url } = await stages();
    declare({ user: '$__file{../user}' }, source('dead', { url: DEAD }));
    repo.write('user', 'hUnt3r2');
    await repo.expectConverges();
    declare({ url: DEAD, secureJsonData: { password: '$PASSWORD' } }, source('dead', { url: DEAD, user: 'new' }));

    const { code, codes, stderr, report } = await repo.json('apply --yes --verify --rollback', { PASSWORD: 'new' });
    expect({ code, codes }).toEqual({ code: 1, codes: expect.arrayContaining(['rolled-back']) });
    expect(stderr).toContain('cannot be restored, so password stays');
    expect(report.workspaces[2].changes).toMatchObject([
      { uid: 'dead', outcome: 'applied' },
      { uid: 'logs', outcome: 'failed' },
    ]);
    expect(urls()).toEqual([url, url, url]);
    expect(dev.org().all()).toMatchObject([{ user: 'hUnt3r2' }, { user: 'new' }]);
    expect((await repo.run('get logs -w dev')).all).not.toContain('hUnt3r2');
    declare({}, source('dead', { url: DEAD }));
    await repo.expectConverges();
  });

  it('restores the other settings where the old name has been reused', async () => {
    const { repo, dev, declare, url } = await stages();
    await repo.expectConverges();
    const heir = source('heir', { name: 'LOGS', type: 'loki', url });
    declare({ name: 'Old logs', url: DEAD }, heir);
    expect((await repo.json('apply --yes --verify --rollback')).codes).toContain('rolled-back');
    expect(dev.org().get('logs')).toMatchObject({ name: 'Old logs', url });
    declare({ name: 'Old logs' }, heir);
    await repo.expectConverges();
  });

  it('keeps a source whose delete relied on what it takes back', async () => {
    const { repo, dev, declare } = await stages({ dev: { prune: true } });
    declare(
      { jsonData: { derivedFields: [{ name: 't', datasourceUid: 'traces' }] } },
      source('traces', { type: 'tempo' }),
    );
    await repo.expectConverges('-w dev');
    declare({ url: DEAD });
    expect((await repo.json('apply --yes --verify --rollback -w dev')).changes).toMatchObject([
      { outcome: 'failed' },
      { outcome: 'not-attempted' },
    ]);
    expect(dev.org().all()).toHaveLength(2);
  });

  it('needs --verify', async () => {
    const { repo, dev } = await stages();
    expect((await repo.json('apply --yes --rollback')).codes).toEqual(['bad-option']);
    expect(dev.requests).toEqual([]);
  });
});

describe('--target', () => {
  async function pending() {
    const context = await setUp();
    const { repo, sandbox } = context;
    repo.write('grafsync.yaml', { owner: 'team', prune: true });
    repo.declare([source('a'), source('b'), source('old', { type: 'loki' }), source('older', { type: 'loki' })]);
    await repo.expectConverges();
    const linking = source('linking', {
      jsonData: { exemplarTraceIdDestinations: [{ name: 't', datasourceUid: 'new' }] },
    });
    repo.declare([source('a', { name: 'B' }), source('b', { name: 'C' }), source('new'), linking]);
    sandbox.requests.length = 0;
    return context;
  }

  it("keeps only those sources' changes, in a saved plan too", async () => {
    const { repo } = await pending();
    expect((await repo.json('apply --yes --target old')).actions).toEqual(['delete old']);
    await repo.run('plan --target [ab] --target n* --out plan.json');
    expect((await repo.json('apply --plan plan.json --target a')).codes).toContain('stale-plan');
    expect((await repo.json('apply --plan plan.json')).actions).toEqual(['create new', 'update a', 'update b']);
    expect((await repo.run('drift --target a')).code).toBe(0);
    expect((await repo.expectConverges()).actions).toEqual(['create linking', 'delete older']);
  });

  it.each([
    'apply --yes --target b --target typo',
    'apply --yes --target a',
    'apply --yes --target linking',
    'drift --target typo',
  ])('fails on %s', async (command) => {
    const { repo, sandbox } = await pending();
    expect(await repo.json(command)).toMatchObject({ code: 1, codes: expect.arrayContaining(['bad-target']) });
    expect(sandbox.requests.filter(isWrite)).toEqual([]);
  });
});

describe('a source in use whose name a new one takes', () => {
  async function pinning() {
    const context = await setUp();
    const { repo, org } = context;
    org.put(source('random', { name: 'Metrics' }));
    org.addDashboard({ uid: 'd', title: 'D', panels: [{ datasource: 'Metrics' }] });
    repo.declare([source('pinned', { name: 'Metrics' })], { deleteDatasources: [{ name: 'Metrics' }] });
    return context;
  }

  it('stays, under its name, if the create fails', async () => {
    const { repo, org, sandbox } = await pinning();
    sandbox.intercept(({ method }) => (method === 'POST' ? { kind: 'reply', status: 400, body: {} } : undefined));
    expect((await repo.json('apply --yes')).changes).toMatchObject([
      { outcome: 'failed' },
      { outcome: 'not-attempted' },
    ]);
    expect(org.all()).toMatchObject([{ uid: 'random', name: 'Metrics' }]);
    sandbox.intercept(undefined);
    await repo.expectConverges();
    expect(org.all()).toMatchObject([{ uid: 'pinned', name: 'Metrics' }]);
  });

  it('goes in the next run, if this one is killed after setting it aside', async () => {
    const { repo, org, sandbox } = await pinning();
    const run = repo.start('apply --yes');
    sandbox.intercept(({ method }) => (method === 'POST' && run.child.kill('SIGKILL') ? { kind: 'drop' } : undefined));
    await run.finished;
    expect(org.all()).toMatchObject([{ name: expect.stringContaining('grafsync-swap-') }]);
    sandbox.intercept(({ method }) => (method === 'POST' ? { kind: 'reply', status: 400, body: {} } : undefined));
    await repo.run('apply --yes');
    expect(org.all()).toMatchObject([{ uid: 'random' }]);
    sandbox.intercept(undefined);
    await repo.expectConverges();
    expect(org.all()).toMatchObject([{ uid: 'pinned', name: 'Metrics' }]);
  });
});

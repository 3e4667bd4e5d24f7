import { describe, expect, it, vi } from 'vitest';
import { isWrite, Repo, sandboxForTest, source } from '../support/cli.js';
import { FakeAmg, WORKSPACE_ID } from '../support/fake-amg.js';
import { FakeSsm } from '../support/fake-aws-stores.js';
import { awsError, FakeAws } from '../support/fake-aws.js';

const FLAGS = `--amg-workspace ${WORKSPACE_ID} --amg-service-account grafsync`;

async function setUpAmg() {
  const [sandbox, aws] = await Promise.all([sandboxForTest({ amg: true }), FakeAws.start()]);
  const repo = new Repo(aws.env);
  const configure = (amg: object = {}, rest: object = {}) =>
    repo.write('grafsync.yaml', {
      workspaces: { prod: { amg: { workspaceId: WORKSPACE_ID, serviceAccount: 'grafsync', ...amg }, ...rest } },
    });
  repo.declare([source('a'), source('b'), source('c')]);
  return { sandbox, aws, amg: new FakeAmg(aws, sandbox), repo, org: sandbox.org(), configure };
}

type Context = Awaited<ReturnType<typeof setUpAmg>>;

describe('signing in', () => {
  it('mints one short-lived token of the existing account, and deletes it', async () => {
    const { repo, amg, sandbox, org } = await setUpAmg();
    amg.pageSize = 2;
    amg.accounts.unshift(
      ...['1', '2', '3'].map((id) => ({ id, name: `grafsync${id}`, isDisabled: 'true', grafanaRole: 'VIEWER' })),
    );

    const { code, all } = await repo.run(`apply --yes --verbose ${FLAGS}`, { GRAFANA_TOKEN: sandbox.token });
    expect(code, all).toBe(0);
    expect(org.all()).toHaveLength(3);
    expect(amg.operations).toEqual([
      'DescribeWorkspace',
      'ListWorkspaceServiceAccounts',
      'ListWorkspaceServiceAccounts',
      'ListWorkspaceServiceAccountTokens',
      'CreateWorkspaceServiceAccountToken',
      'DeleteWorkspaceServiceAccountToken',
    ]);
    expect(amg.minted).toMatchObject([
      { name: expect.stringMatching(/^grafsync-/), accountId: '7', secondsToLive: 900 },
    ]);
    expect(new Set(sandbox.requests.map(({ headers }) => headers.authorization))).toEqual(
      new Set([`Bearer ${amg.minted[0].key}`]),
    );
    expect(amg.tokens).toEqual([]);
    await repo.expectNoChanges(FLAGS);
  });

  it.each([
    ['grafsync.yaml', 'us-east-2', ''],
    ["a variable's default", '${UNSET:-us-east-2}', ''],
    ['the flag', 'ap-south-1', '--amg-region us-east-2'],
  ])('takes the region from %s, also for the secrets', async (_, region, flags) => {
    const { repo, aws, amg, org, configure } = await setUpAmg();
    const ssm = new FakeSsm(aws);
    ssm.put('/db', 'default region');
    ssm.put('/db', 'own region', { region: (amg.region = 'us-east-2') });
    configure({ region });
    repo.declare([source('a', { secureJsonData: { password: '$__ssm{/db}' } })]);

    await repo.expectConverges(flags);
    expect(org.get('a')?.secureJsonData).toEqual({ password: 'own region' });
  });

  it('prefers a url to the endpoint, and keeps the token from GRAFANA_URL', async () => {
    const { repo, amg, sandbox, configure } = await setUpAmg();
    const other = await sandboxForTest();
    configure();
    await repo.expectConverges('', { GRAFANA_URL: other.url });

    amg.endpoint = other.url;
    amg.denied.add('DescribeWorkspace');
    await repo.expectNoChanges(`--url ${sandbox.url}`);
    configure({}, { url: sandbox.url });
    await repo.expectNoChanges();
    expect(other.requests).toEqual([]);
  });

  it.each<[string, (context: Context) => unknown]>([
    ['no service account "grafsync"', ({ amg }) => amg.accounts.pop()],
    ['is disabled', ({ amg }) => (amg.accounts[0].isDisabled = 'true')],
    ['does not exist in eu-west-1', ({ amg }) => (amg.region = 'us-east-2')],
    ['no endpoint yet (CREATING)', ({ amg }) => (amg.endpoint = undefined)],
    [
      'Allow grafana:CreateWorkspaceServiceAccountToken',
      ({ amg }) => amg.denied.add('CreateWorkspaceServiceAccountToken'),
    ],
    ['no AWS credentials were found', ({ repo }) => (repo.env.AWS_ACCESS_KEY_ID = undefined)],
    ['the Admin role', ({ amg }) => (amg.accounts[0].grafanaRole = 'VIEWER')],
    // AWS gives a bare host name, and the sandbox speaks no TLS.
    ['TLS handshake with https://127.0.0.1', ({ amg, sandbox }) => (amg.endpoint = new URL(sandbox.url).host)],
  ])('fails with "%s", and leaves nothing behind', async (advice, arrange) => {
    const context = await setUpAmg();
    arrange(context);
    const { code, stderr } = await context.repo.run(`apply --yes ${FLAGS}`);
    expect(code).toBe(1);
    expect(stderr).toContain(advice);
    expect(context.amg.tokens).toEqual([]);
    expect(context.amg.operations).not.toContain('CreateWorkspaceServiceAccount');
  });

  it('warns before a plan would pass 2,000 data sources', async () => {
    const { repo, org } = await setUpAmg();
    for (let number = 0; number < 1997; number++) org.put(source(`other${number}`));
    expect((await repo.json(`plan ${FLAGS}`)).codes).not.toContain('amg-quota');
    org.put(source('one-more'));
    expect((await repo.json(`plan ${FLAGS}`)).codes).toContain('amg-quota');
  });
});

describe('the token', () => {
  it('is minted again when it expires, once for all requests', async () => {
    const { repo, amg, sandbox, org } = await setUpAmg();
    org.put(source('existing'));
    sandbox.intercept((request) => {
      if (isWrite(request)) sandbox.expireToken(amg.minted[0].key);
      return undefined;
    });

    expect((await repo.run(`apply --yes ${FLAGS}`)).code).toBe(0);
    expect(amg.minted).toHaveLength(2);
    expect(amg.tokens).toEqual([]);
    await repo.expectNoChanges(FLAGS);
  });

  it('is not minted a third time', async () => {
    const { repo, amg, sandbox } = await setUpAmg();
    sandbox.intercept(() => {
      for (const { key } of amg.tokens) sandbox.expireToken(key);
      return undefined;
    });

    expect(await repo.json(`plan ${FLAGS}`)).toMatchObject({ code: 1, codes: ['unauthorized'] });
    expect(amg.minted).toHaveLength(2);
    expect(amg.tokens).toEqual([]);
  });

  it('is not minted again by a request that outlives a failed run', async () => {
    const { repo, aws, amg, sandbox } = await setUpAmg();
    new FakeSsm(aws);
    repo.declare([source('a', { secureJsonData: { password: '$__ssm{/missing}' } })]);
    sandbox.intercept(() => vi.waitUntil(() => amg.tokens.length === 0, 30_000).then(() => undefined));
    aws.intercept = async ({ service, operation }, handle) => {
      if (service === 'ssm') await vi.waitUntil(() => sandbox.requests.length > 0, 30_000);
      const reply = handle();
      if (operation.startsWith('DELETE')) await vi.waitUntil(() => sandbox.requests[0].status === 401, 30_000);
      return reply;
    };

    expect(await repo.json(`plan ${FLAGS}`)).toMatchObject({ code: 1, codes: ['secret-not-found'] });
    expect(amg.minted).toHaveLength(1);
    expect(amg.tokens).toEqual([]);
  });

  it.each([
    ['SIGINT', 'a write'],
    ['SIGTERM', 'a write'],
    ['SIGTERM', 'the mint'],
  ] as const)('is deleted on %s during %s', async (signal, moment) => {
    const { repo, aws, amg, sandbox } = await setUpAmg();
    const run = repo.start(`apply --yes ${FLAGS}`);
    const interrupt = async () => {
      if (!run.child.killed) run.child.kill(signal);
      await vi.waitUntil(() => run.output.stderr.includes('Stopping'), 30_000);
      return undefined;
    };
    if (moment === 'a write') sandbox.intercept((request) => (isWrite(request) ? interrupt() : undefined));
    else
      aws.intercept = ({ operation }, handle) => (operation.startsWith('POST') ? interrupt().then(handle) : handle());

    expect((await run.finished).code).toBe(1);
    expect(amg.minted).toHaveLength(1);
    expect(amg.tokens).toEqual([]);
  });

  it.each<[string, (amg: FakeAmg) => unknown]>([
    ['a conflict', () => undefined],
    ['a validation error', (amg) => (amg.nameClash = awsError(400, 'ValidationException'))],
    ['a second token', (amg) => (amg.nameClash = undefined)],
    ['the quota', (amg) => Array.from({ length: 99 }, (_, number) => amg.addToken(`theirs-${number}`, 600))],
  ])('is not left behind when the reply is lost and the retry meets %s', async (_, arrange) => {
    const { repo, aws, amg } = await setUpAmg();
    arrange(amg);
    const before = [...amg.tokens];
    aws.intercept = (_call, handle) => {
      const mintedBefore = amg.minted.length;
      const reply = handle();
      return mintedBefore === 0 && amg.minted.length === 1 ? 'drop' : reply;
    };

    expect(await repo.json(`plan ${FLAGS}`)).toMatchObject({ code: 0 });
    expect(amg.minted).toHaveLength(2);
    expect(amg.tokens).toEqual(before);
  });

  it('earns a warning when it cannot be deleted', async () => {
    const { repo, amg } = await setUpAmg();
    amg.denied.add('DeleteWorkspaceServiceAccountToken').add('ListWorkspaceServiceAccountTokens');
    expect(await repo.json(`plan ${FLAGS}`)).toMatchObject({ code: 0, codes: ['amg-token-left', 'amg-token-left'] });
  });
});

describe('the sweep', () => {
  it('makes room by deleting expired tokens with our prefix, and no others', async () => {
    const { repo, amg } = await setUpAmg();
    amg.pageSize = 30;
    const kept = [
      amg.addToken('grafsync-running', 60),
      amg.addToken('grafsync', -60),
      amg.addToken('my-grafsync-1', -60),
    ];
    while (amg.tokens.length < 97) kept.push(amg.addToken(`theirs-${amg.tokens.length}`, -60));
    while (amg.tokens.length < 100) amg.addToken(`grafsync-${amg.tokens.length}`, -60);

    expect((await repo.run(`plan ${FLAGS}`)).code).toBe(0);
    expect(amg.tokens).toEqual(kept);

    while (amg.tokens.length < 100) amg.addToken(`theirs-${amg.tokens.length}`, -60);
    expect((await repo.run(`plan ${FLAGS}`)).stderr).toContain('quota of 100 tokens');
    expect(amg.tokens).toHaveLength(100);
  });

  it("goes by AWS's clock when this machine's is fast", async () => {
    const { repo, amg } = await setUpAmg();
    amg.clockOffsetMs = -3_600_000;
    const running = amg.addToken('grafsync-running', 600);
    amg.addToken('grafsync-expired', -600);

    expect((await repo.run(`plan ${FLAGS}`)).code).toBe(0);
    expect(amg.tokens).toEqual([running]);
  });
});

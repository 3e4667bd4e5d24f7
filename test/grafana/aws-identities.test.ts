import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { withFleet } from '../../src/reconcile/fleet/fleet.js';
import { errorsByLine, storedPasswords, withPasswords } from '../secrets/support.js';
import { Repo, sandboxForTest } from '../support/cli.js';
import { FakeAmg, WORKSPACE_ID } from '../support/fake-amg.js';
import { FakeSecretsManager, FakeSsm } from '../support/fake-aws-stores.js';
import {
  ACCOUNT,
  awsError,
  FakeAws,
  REGION,
  SSO_TOKEN,
  TRUSTING_ROLE,
  WEB_IDENTITY_TOKEN,
} from '../support/fake-aws.js';
import { HAS_OPENSSL, tlsFront, tunnellingProxy } from '../support/tls-front.js';

const [DEV, PROD] = ['111111111111', '222222222222'];
const roleIn = (account: string) => `arn:aws:iam::${account}:role/deploy`;
const NO_KEYS = { AWS_ACCESS_KEY_ID: undefined, AWS_SECRET_ACCESS_KEY: undefined };
const SSO_PROFILE = `sso_session = corp\nsso_account_id = ${PROD}\nsso_role_name = deploy
[sso-session corp]\nsso_start_url = https://corp.example/start\nsso_region = us-west-2`;

/** One source whose password is the secret `db`, which each account holds with a value of its own. */
async function setUpAccounts() {
  const [aws, sandbox] = await Promise.all([FakeAws.start(), sandboxForTest()]);
  const secretsManager = new FakeSecretsManager(aws);
  for (const account of [ACCOUNT, DEV, PROD]) secretsManager.put('db', `of ${account}`, REGION, account);
  for (const account of [DEV, PROD]) aws.roles.set(roleIn(account), { trusts: ACCOUNT });
  const repo = new Repo({ ...aws.env, GRAFANA_URL: sandbox.url, GRAFANA_TOKEN: sandbox.token });
  repo.declare(withPasswords({ a: '$__secretsmanager{db}' }));
  const configure = (settings: object) => repo.write('grafsync.yaml', { workspaces: { prod: { aws: settings } } });
  const profile = (lines: string) => repo.write('.aws/config', `[profile prod]\n${lines}\n`);
  const ssoLogin = (accessToken = SSO_TOKEN, minutes = 60) =>
    repo.write(
      `.aws/sso/cache/${createHash('sha1').update('corp').digest('hex')}.json`,
      JSON.stringify({ accessToken, expiresAt: new Date(Date.now() + minutes * 60_000) }),
    );
  return { aws, sandbox, repo, secretsManager, configure, profile, ssoLogin };
}

type Context = Awaited<ReturnType<typeof setUpAccounts>>;

describe('several accounts in one run', () => {
  it('signs in to each workspace, and reads its secrets, as its own identity', async () => {
    const { aws, repo, profile, ssoLogin } = await setUpAccounts();
    const ssm = new FakeSsm(aws);
    const identities = {
      [ACCOUNT]: undefined,
      [DEV]: { roleArn: `arn:aws:iam::\${ID}:role/\${ROLE}`, externalId: '0042' },
      [PROD]: { profile: 'prod' },
    };
    aws.roles.set(roleIn(DEV), { trusts: ACCOUNT, externalId: '0042' });
    profile(SSO_PROFILE);
    ssoLogin();
    const fleet = await Promise.all(
      Object.entries(identities).map(async ([account, identity], index) => {
        const sandbox = await sandboxForTest({ amg: true });
        const workspaceId = `g-000000000${index}`;
        ssm.put('/db', `and ${account}`, { account });
        const values = { amg: { workspaceId, serviceAccount: 'grafsync' }, aws: identity, vars: { ID: account } };
        return { account, sandbox, values, amg: new FakeAmg(aws, sandbox, { workspaceId, account }) };
      }),
    );
    repo.write('grafsync.yaml', {
      workspaces: Object.fromEntries(fleet.map((one) => [`w${one.account}`, one.values])),
    });
    repo.declare(withPasswords({ a: '$__secretsmanager{db} $__ssm{/db}' }));

    await repo.expectConverges('', { ROLE: 'deploy' });
    for (const { account, sandbox, amg } of fleet) {
      expect(storedPasswords(sandbox.org())).toEqual({ a: `of ${account} and ${account}` });
      expect(amg.tokens).toEqual([]);
    }
    // One of each for the apply, and one for the plan after it.
    expect(aws.signIns.map(({ operation }) => operation).sort()).toEqual([
      'AssumeRole',
      'AssumeRole',
      'GetRoleCredentials',
      'GetRoleCredentials',
    ]);
  });

  it.each([
    ['works', 0, ''],
    ['fails', 1, 'process.exit(1);'],
  ])('starts a credential_process that %s once for 20 workspaces', async (_, code, ending) => {
    const { aws, repo, sandbox, profile, secretsManager } = await setUpAccounts();
    const keys = { Version: 1, AccessKeyId: aws.env.AWS_ACCESS_KEY_ID, SecretAccessKey: aws.env.AWS_SECRET_ACCESS_KEY };
    repo.write(
      'keys.cjs',
      `require('node:fs').appendFileSync('starts', 'x'); ${ending} console.log(JSON.stringify(${JSON.stringify(keys)}));`,
    );
    profile(`credential_process = "${process.execPath}" keys.cjs`);
    const workspaces = Array.from({ length: 20 }, (_unused, index) => {
      const account = [ACCOUNT, DEV, PROD][index % 3];
      secretsManager.put(`token${index}`, sandbox.addToken({ orgId: index + 1 }), REGION, account);
      const identity = account === ACCOUNT ? undefined : { roleArn: roleIn(account) };
      return [`w${index}`, { url: sandbox.url, token: `$__secretsmanager{token${index}}`, aws: identity }];
    });
    repo.write('grafsync.yaml', { workspaces: Object.fromEntries(workspaces) });

    const result = await repo.run('list --parallel-workspaces 5', { ...NO_KEYS, AWS_PROFILE: 'prod' });
    expect(result.code, result.stderr).toBe(code);
    expect(repo.read('starts')).toBe('x');
    expect(aws.signIns).toHaveLength(code === 0 ? 2 : 0);
  });

  it("assumes a role with a profile's credentials, in the profile's region", async () => {
    const { aws, repo, sandbox, configure, profile, ssoLogin } = await setUpAccounts();
    aws.roles.set(roleIn(DEV), { trusts: PROD });
    profile(`region = ${REGION}\n${SSO_PROFILE}`);
    ssoLogin();
    configure({ profile: 'prod', roleArn: roleIn(DEV) });
    await repo.expectConverges('', { AWS_REGION: undefined });
    expect(storedPasswords(sandbox.org())).toEqual({ a: `of ${DEV}` });
    expect(aws.signIns[1]).toMatchObject({ region: REGION, input: { RoleSessionName: 'grafsync' } });
  });

  it('assumes the role again when its credentials are about to expire', async () => {
    const { aws, repo, configure } = await setUpAccounts();
    aws.sessionSeconds = 30;
    configure({ roleArn: roleIn(DEV) });
    expect((await repo.run('plan')).code).toBe(0);
    expect(aws.signIns.length).toBeGreaterThan(1);
  });

  it.each([
    [{ roleArn: '${UNSET}' }, 'unset-variable'],
    [{ roleArn: '${UNSET:-}' }, 'bad-value'],
    [{ roleArn: 'deploy' }, 'bad-value'],
    [{ profile: '$__ssm{/profile}' }, 'misplaced-reference'],
    [{ profile: 'prod', externalId: 'x' }, 'missing-key'],
    [{}, 'missing-key'],
  ])("never falls back on the job's own identity after aws: %o", async (settings, code) => {
    const { aws, repo, configure } = await setUpAccounts();
    configure(settings);
    const { report } = await repo.json('plan');
    expect(report.diagnostics).toContainEqual(expect.objectContaining({ code, file: 'grafsync.yaml' }));
    expect([...aws.calls, ...aws.signIns]).toEqual([]);
  });

  it('can try an identity without reading a secret', async () => {
    const { aws, repo } = await setUpAccounts();
    for (const [name, value] of Object.entries({ ...aws.env, HOME: repo.dir })) vi.stubEnv(name, value);
    const workspaces = { dev: { aws: { roleArn: roleIn(DEV) } }, typo: { aws: { roleArn: `${roleIn(DEV)}x` } } };
    repo.write('grafsync.yaml', { workspaces });
    const { diagnostics } = await withFleet({ cwd: repo.dir, env: repo.env }, (fleet) =>
      fleet.each((workspace) => workspace.signInToAws()),
    ).finally(() => vi.unstubAllEnvs());
    expect(diagnostics).toMatchObject([{ workspace: 'typo', code: 'aws-identity' }]);
    expect([aws.signIns.length, aws.calls.length]).toEqual([2, 0]);
  });
});

describe('a failed sign-in', () => {
  const sso =
    (token: string, minutes: number, lines = SSO_PROFILE) =>
    ({ profile, ssoLogin }: Context) => {
      profile(lines);
      ssoLogin(token, minutes);
    };

  describe.each(['aws.profile', 'AWS_PROFILE'])('with %s', (way) => {
    it.each<[string, (context: Context) => unknown]>([
      ['"prod" does not exist', () => undefined],
      ['Run "aws sso login --profile prod"', sso(SSO_TOKEN, -1)],
      ['Run "aws sso login --profile prod"', sso('revoked-hunter2', 60)],
      ['Run "aws sso login --profile prod"', ({ profile }) => profile(SSO_PROFILE)],
      ['sso_role_name', sso(SSO_TOKEN, 60, SSO_PROFILE.replace('deploy', 'other'))],
      ['has an mfa_serial', ({ profile }) => profile(`role_arn = r\nmfa_serial = m\ncredential_source = Environment`)],
      ['Run its command by hand', ({ profile }) => profile('credential_process = echo hunter2 >&2 && false')],
      ['Run its command by hand', ({ profile }) => profile('credential_process = echo hunter2')],
    ])('says %s (%#)', async (advice, arrange) => {
      const context = await setUpAccounts();
      const { repo, aws, configure } = context;
      arrange(context);
      if (way === 'aws.profile') configure({ profile: 'prod' });
      const { report, all } = await repo.json('plan', way === 'AWS_PROFILE' ? { AWS_PROFILE: 'prod' } : {});
      expect(Object.values(errorsByLine(repo, report))).toEqual([expect.stringContaining(advice)]);
      expect(all).not.toContain('hunter2');
      expect(aws.calls).toEqual([]);
    });
  });

  it("of a profile does not go on to the machine's own role, as a profile without credentials does", async () => {
    const { repo, aws, profile } = await setUpAccounts();
    repo.write('oidc', WEB_IDENTITY_TOKEN);
    const env = { ...NO_KEYS, AWS_PROFILE: 'prod', AWS_ROLE_ARN: TRUSTING_ROLE, AWS_WEB_IDENTITY_TOKEN_FILE: 'oidc' };
    profile('credential_process = false');
    expect((await repo.run('plan', env)).code).toBe(1);
    expect(aws.calls).toEqual([]);
    profile(`region = ${REGION}`);
    expect((await repo.run('plan', env)).code).toBe(0);
  });

  it('tells a role that refuses from credentials that are refused', async () => {
    const { repo, aws, configure } = await setUpAccounts();
    aws.roles.set(roleIn(DEV), { trusts: ACCOUNT, externalId: 'wanted' });
    configure({ roleArn: roleIn(DEV) });
    expect((await repo.run('plan')).stderr).toMatch(/role\/deploy could not be assumed.*asks for an externalId/);
    expect((await repo.run('plan', { AWS_ACCESS_KEY_ID: 'AKIAOTHER' })).stderr).toContain('Sign in to AWS again');
  });

  it('is not a denied key, and that is not a denied secret', async () => {
    const { repo, aws } = await setUpAccounts();
    const denials = {
      key: 'Access to KMS is not allowed',
      named: 'User: x is not authorized to perform: secretsmanager:GetSecretValue on resource: kms',
      '/key': 'User: x is not authorized to perform: kms:Decrypt on resource: y',
    };
    aws.intercept = ({ input }) =>
      awsError(400, 'AccessDeniedException', denials[String(input.SecretId ?? input.Names)]);
    repo.declare(withPasswords({ a: '$__secretsmanager{key}', b: '$__secretsmanager{named}', c: '$__ssm{/key}' }));
    const messages = Object.values(errorsByLine(repo, (await repo.json('plan')).report));
    expect(messages.map((message) => /Allow (\S+)/.exec(message)?.[1])).toEqual([
      'kms:Decrypt',
      'secretsmanager:GetSecretValue',
      'kms:Decrypt',
    ]);
  });
});

describe('the way to AWS', () => {
  it('leads SSO through the proxy, and under --timeout', async () => {
    const { repo, configure, profile, ssoLogin } = await setUpAccounts();
    const [portal, proxy] = await Promise.all([FakeAws.start(), tunnellingProxy()]);
    portal.intercept = () => new Promise(() => undefined);
    profile(SSO_PROFILE);
    ssoLogin();
    configure({ profile: 'prod' });

    const endpoint = portal.env.AWS_ENDPOINT_URL;
    const { stderr } = await repo.run('plan --timeout 0.5', { AWS_ENDPOINT_URL_SSO: endpoint, HTTP_PROXY: proxy.url });
    expect(stderr).toContain(`${endpoint} timed out after 0.5 s`);
    expect(proxy.targets).toContain(new URL(endpoint).host);
  });

  it.skipIf(!HAS_OPENSSL)('trusts AWS_CA_BUNDLE, and advises it', async () => {
    const { repo, aws, configure } = await setUpAccounts();
    const front = await tlsFront(aws.env.AWS_ENDPOINT_URL);
    repo.env.AWS_ENDPOINT_URL = front.url;
    repo.write('ca.pem', front.ca);
    configure({ roleArn: roleIn(DEV) });

    expect((await repo.run('plan --ca-cert ca.pem')).stderr).toMatch(/not trusted.* with AWS_CA_BUNDLE\./);
    expect((await repo.run('plan', { AWS_CA_BUNDLE: 'gone.pem' })).stderr).toContain('gone.pem');
    await repo.expectConverges('', { AWS_CA_BUNDLE: 'ca.pem' });
  });

  it('is left at once on an interrupt during a credential_process', async () => {
    const { repo, configure, profile } = await setUpAccounts();
    // It ends only when its input is closed.
    profile('credential_process = touch started && cat');
    configure({ profile: 'prod' });
    const run = repo.start('plan');
    await vi.waitUntil(() => existsSync(join(repo.dir, 'started')), 30_000);
    run.child.kill('SIGTERM');
    expect(await run.finished).toMatchObject({ code: 1, stderr: expect.stringContaining('was interrupted') });
  });

  it.each(['AssumeRole', `GET /workspaces/${WORKSPACE_ID}`, '/tokens'])(
    'is left at once on an interrupt during %s, with no token minted',
    async (moment) => {
      const { repo, aws, sandbox } = await setUpAccounts();
      const amg = new FakeAmg(aws, sandbox, { account: DEV });
      const prod = { amg: { workspaceId: WORKSPACE_ID, serviceAccount: 'grafsync' }, aws: { roleArn: roleIn(DEV) } };
      repo.write('grafsync.yaml', { workspaces: { prod } });
      const run = repo.start('list --timeout 3600');
      aws.intercept = ({ operation }, handle) =>
        operation.endsWith(moment) ? new Promise(() => void run.child.kill('SIGTERM')) : handle();

      expect(await run.finished).toMatchObject({ code: 1, stderr: expect.stringContaining('was interrupted') });
      expect(amg.minted).toEqual([]);
    },
  );
});

import { expect, it } from 'vitest';
import { isWrite, Repo, sandboxForTest, source } from '../../support/cli.js';

async function fleet(extra: object = {}) {
  const [staging, prod] = [await sandboxForTest(), await sandboxForTest()];
  const repo = new Repo({ STAGING_TOKEN: staging.token, PROD_TOKEN: prod.token, STAGE: 'from-the-environment' });
  const workspaces = {
    staging: { url: staging.url, token: '$__env{STAGING_TOKEN}', vars: { STAGE: 'staging' } },
    'prod-eu': { url: prod.url, token: '${PROD_TOKEN}', vars: { STAGE: 'prod' }, sources: ['prod-only'], ...extra },
  };
  repo.write('grafsync.yaml', { owner: 'team', prune: true, workspaces });
  repo.declare([source('a', { url: 'http://${STAGE}.example' })]);
  repo.write('prod-only/b.yaml', { apiVersion: 1, datasources: [source('b')] });
  return { repo, staging, prod };
}

it('gives each workspace its own variables, sources and credential', async () => {
  const { repo, staging, prod } = await fleet();
  await repo.expectConverges('', { GRAFANA_URL: 'http://127.0.0.1:9', GRAFANA_TOKEN: 'for-another-server' });
  expect(staging.org().all()).toMatchObject([{ url: 'http://staging.example' }]);
  expect(prod.org().all()).toMatchObject([{ url: 'http://prod.example' }, { uid: 'b' }]);
  for (const { requests, token } of [staging, prod])
    expect(new Set(requests.map(({ headers }) => headers.authorization))).toEqual(new Set([`Bearer ${token}`]));
});

it('sends GRAFANA_TOKEN to no workspace that it is not known to be for', async () => {
  const { repo, prod, staging } = await fleet({ token: undefined });
  expect((await repo.json('plan -w prod-eu', { GRAFANA_TOKEN: staging.token })).codes).toEqual(['no-credential']);
  expect((await repo.json(`plan -w staging --url ${prod.url}`)).codes).toEqual(['bad-option']);
  expect(prod.requests).toEqual([]);
  expect((await repo.run('plan -w prod-eu', { GRAFANA_URL: prod.url, GRAFANA_TOKEN: prod.token })).code).toBe(0);
});

it('selects by name and glob, and refuses one that matches nothing', async () => {
  const { repo } = await fleet();
  const names = async (flags: string) => (await repo.json(`plan ${flags}`)).report.workspaces.map(({ name }) => name);
  expect(await names('--workspace prod-*')).toEqual(['prod-eu']);
  expect(await names('--workspace prod-{eu,us} --workspace stagin?')).toEqual(['staging', 'prod-eu']);
  expect(await repo.json('plan --workspace prod')).toMatchObject({ code: 1, codes: ['unknown-workspace'] });
  expect((await repo.json('get a')).stderr).toContain('Choose with --workspace: staging, prod-eu');
});

it('goes on past a workspace that is down or blocked, and exits with the worst result', async () => {
  const { repo, staging, prod } = await fleet();
  prod.org().put(source('other', { name: 'A' }));
  expect((await repo.json('apply --yes')).report.workspaces).toMatchObject([{ status: 'ok' }, { status: 'blocked' }]);
  expect(prod.requests.filter(isWrite)).toEqual([]);
  await repo.expectNoChanges('-w staging');
  expect((await repo.run('drift')).code).toBe(2);

  staging.org().remove('a');
  await prod.close();
  const { code, report } = await repo.json('drift');
  expect(code).toBe(1);
  expect(report).toMatchObject({
    workspaces: [{ drift: true }, { status: 'error', drift: false }],
    diagnostics: [{ workspace: 'prod-eu' }],
  });
});

it("reports a fault in a common file once, and one in a workspace's own file only for it", async () => {
  const { repo, staging } = await fleet();
  repo.declare([source('a', { access: 'browser' })]);
  repo.write('prod-only/b.yaml', 'datasources: [');
  const { report } = await repo.json('apply --yes');
  expect(report.diagnostics.map(({ code, workspace }) => [code, workspace])).toEqual([
    ['unknown-access', undefined],
    ['yaml-syntax', 'prod-eu'],
  ]);
  expect(staging.org().all()).toHaveLength(1);
  await repo.expectNoChanges('-w staging');
});

it('treats the organisations of one server as workspaces, and catches a token of the wrong one', async () => {
  const sandbox = await sandboxForTest({ grafanaVersion: '9.4' });
  sandbox.org(2);
  const repo = new Repo({ AUTH: 'admin:admin' });
  const inOrg = (orgId: number) => ({ url: sandbox.url, token: '$AUTH', orgId, vars: { ORG: orgId } });
  repo.write('grafsync.yaml', { workspaces: { one: inOrg(1), two: inOrg(2) } });
  repo.declare([source('a', { orgId: '$ORG', user: 'org-$ORG' })]);
  await repo.expectConverges();
  expect([1, 2].map((id) => sandbox.org(id).get('a')?.user)).toEqual(['org-1', 'org-2']);
  expect((await repo.json('apply --yes -w two', { AUTH: sandbox.token })).codes).toEqual(['wrong-org']);
});

it("does not let two workspaces on one organisation prune each other's sources", async () => {
  const { repo, prod } = await fleet();
  await repo.expectConverges();
  const same = { url: prod.url, token: '$PROD_TOKEN', vars: { STAGE: 'prod' } };
  repo.write('grafsync.yaml', {
    owner: 'team',
    prune: true,
    workspaces: { one: same, two: { ...same, sources: ['prod-only'] } },
  });
  expect((await repo.json('apply --yes')).codes).toEqual(['duplicate-workspace', 'duplicate-workspace']);
  expect(prod.org().all()).toHaveLength(2);
});

it('lists the workspaces as a CI matrix, without credentials', async () => {
  const { repo, prod } = await fleet({ orgId: 3 });
  expect((await repo.json('workspaces -w prod*', { PROD_TOKEN: undefined })).report).toEqual({
    include: [{ workspace: 'prod-eu', name: 'prod-eu', url: prod.url, orgId: 3 }],
  });
});

it('does not carry a file named on the command line to a workspace that it is not for', async () => {
  const { repo, staging, prod } = await fleet();
  expect((await repo.expectConverges('prod-only/b.yaml')).codes).toEqual(['other-workspace']);
  expect([staging, prod].map((sandbox) => sandbox.org().all().length)).toEqual([0, 1]);
});

it('names the workspace that a saved plan leaves out, and the one that a listing is of', async () => {
  const { repo } = await fleet();
  expect((await repo.run('plan --out plan.json', { PROD_TOKEN: 'wrong' })).code).toBe(1);
  expect((await repo.run('apply --plan plan.json')).stdout).toContain('leaves out the workspace prod-eu');
  await repo.expectNoChanges('-w staging');
  expect((await repo.run('list', { PROD_TOKEN: 'wrong' })).stdout).toMatch(/^Workspace staging\nUID/);
});

it('finds a bad url offline, at its line', async () => {
  const { repo } = await fleet({ url: 'grafana.example' });
  expect((await repo.json('validate')).report.diagnostics).toMatchObject([
    { code: 'bad-url', file: 'grafsync.yaml', line: 10 },
  ]);
});

import { mkdirSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { isWrite, Repo, sandboxForTest, setUp, source } from '../../support/cli.js';

const file = (...datasources: object[]) => ({ apiVersion: 1, datasources });
const uids = (org) =>
  org
    .all()
    .map(({ uid }) => uid)
    .sort();

describe('with paths on the command line', () => {
  async function twoFiles() {
    const context = await setUp({}, { STAGE: 'dev' });
    const { repo } = context;
    repo.write('grafsync.yaml', { owner: 'team' });
    repo.write('datasources/one.yaml', file(source('one'), source('gone')));
    const others = [
      source('two', { uid: 'two-${STAGE}', secureJsonData: { password: '$PASSWORD' } }),
      source('named', { uid: undefined }),
    ];
    repo.write('datasources/two.yaml', file(...others));
    await repo.expectConverges('', { PASSWORD: 'a' });
    repo.write('datasources/one.yaml', { ...file(source('one')), deleteDatasources: [{ name: 'NAMED' }] });
    return context;
  }

  it('nothing that the configured sources declare is deleted, and their secrets are not needed', async () => {
    const { repo, org } = await twoFiles();
    expect((await repo.expectConverges('datasources/one.yaml --prune')).actions).toEqual(['delete gone']);
    expect(org.all()).toHaveLength(3);
  });

  it.each<[string, (repo: Repo) => unknown]>([
    ['cannot be parsed', (repo) => repo.write('datasources/two.yaml', 'datasources: [')],
    ['has a misspelt list', (repo) => repo.write('datasources/two.yaml', { dataSources: [source('two')] })],
    ['has a uid whose variable is not set', (repo) => (repo.env.STAGE = undefined)],
  ])('nothing is deleted while another configured file %s', async (_, spoil) => {
    const { repo, org } = await twoFiles();
    spoil(repo);
    const { code, codes, stderr } = await repo.json('apply --yes datasources/one.yaml --prune');
    expect({ code, codes }).toEqual({ code: 1, codes: expect.arrayContaining(['unsafe-prune']) });
    expect(stderr).toContain('datasources/two.yaml:');
    expect(org.all()).toHaveLength(4);
  });

  it('a saved plan, or any other file that declares nothing, is not taken for "no changes"', async () => {
    const { repo } = await setUp();
    repo.declare([source('a')]);
    await repo.run('plan --out plan.json');
    repo.write('report.json', (await repo.run('list --format json')).stdout);
    expect(await repo.run('apply --yes plan.json')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('--plan'),
    });
    expect((await repo.run('apply --yes report.json')).code).toBe(1);
    await repo.expectConverges('report.json datasources');
  });
});

it.each<[string, object]>([
  ['a misspelt list', { dataSources: [source('old')], deleteDatasources: [{ name: 'OLD' }] }],
  ['a misspelt uid in the deletion', { deleteDatasources: [{ name: 'OLD', UID: 'another' }] }],
])('deleteDatasources waits for %s', async (_, rest) => {
  const { repo, org } = await setUp();
  org.put(source('old'));
  repo.declare([source('a')], rest);
  expect(await repo.json('apply --yes')).toMatchObject({ code: 1, codes: expect.arrayContaining(['unsafe-prune']) });
  expect(uids(org)).toEqual(['old']);
});

describe('a workspace with sources of its own', () => {
  async function withOwnSources() {
    const context = await setUp();
    const { repo } = context;
    const config = { owner: 'team', prune: true, workspaces: { prod: { sources: ['prod'] } } };
    repo.write('grafsync.yaml', config);
    repo.declare([source('common')]);
    repo.write('prod/own.yaml', file(source('own')));
    await repo.expectConverges();
    return { ...context, config };
  }

  it.each<[string, (dir: string) => unknown]>([
    ['renamed', (dir) => renameSync(join(dir, 'datasources'), join(dir, 'elsewhere'))],
    ['empty', (dir) => rmSync(join(dir, 'datasources/main.yaml'))],
  ])('prunes nothing when the common folder is %s, until grafsync.yaml says that there is none', async (_, lose) => {
    const { repo, org, config } = await withOwnSources();
    lose(repo.dir);
    expect(await repo.json('apply --yes')).toMatchObject({ code: 1, codes: ['unsafe-prune'] });
    expect(uids(org)).toEqual(['common', 'own']);
    repo.write('grafsync.yaml', { ...config, sources: [] });
    expect((await repo.expectConverges()).actions).toEqual(['delete common']);
  });

  it('takes an empty folder at its word, unless it is a submodule', async () => {
    const { repo } = await withOwnSources();
    rmSync(join(repo.dir, 'prod/own.yaml'));
    mkdirSync(join(repo.dir, 'prod/team'));
    expect(await repo.json('plan')).toMatchObject({ code: 0, actions: ['delete own'] });
    repo.write('.gitmodules', '[submodule "team"]\n\tpath = prod/team\n');
    expect(await repo.json('plan')).toMatchObject({ code: 1, codes: ['unsafe-prune', 'unread-declarations'] });
  });
});

describe('two workspaces on one Grafana', () => {
  async function pair(staging: object, prod: object) {
    const sandbox = await sandboxForTest();
    const tokens = {
      ONE: sandbox.token,
      SAME: sandbox.token,
      SECOND: sandbox.addToken(),
      OTHER: sandbox.addToken({ orgId: 2 }),
    };
    const repo = new Repo({ ...tokens, URL: sandbox.url });
    const workspaces = {
      staging: { url: sandbox.url, token: '$ONE', ...staging },
      prod: { url: '${URL}/', sources: ['prod'], ...prod },
    };
    repo.write('grafsync.yaml', { owner: 'team', prune: true, workspaces });
    repo.declare([source('common')]);
    repo.write('prod/own.yaml', file(source('own')));
    sandbox.org().put(source('own', { jsonData: { grafsync: JSON.stringify({ v: 1, uid: 'own', owner: 'team' }) } }));
    return { repo, sandbox };
  }

  it.each([
    ['one token', {}, { token: '$ONE' }],
    ['one token under two names', {}, { token: '$SAME' }],
    ['one orgId', { orgId: 1 }, { token: '$SECOND', orgId: 1 }],
  ])('are an error with %s, whichever is selected', async (_, staging, prod) => {
    const { repo, sandbox } = await pair(staging, prod);
    for (const command of ['validate', 'apply --yes -w staging --no-prune', 'drift -w prod']) {
      const { code, report } = await repo.json(command);
      expect(code, command).toBe(1);
      expect(report.diagnostics[0]).toMatchObject({ code: 'duplicate-workspace', file: 'grafsync.yaml' });
    }
    expect(sandbox.requests.filter(isWrite)).toEqual([]);
  });

  it('are an error with one Amazon workspace id, offline', async () => {
    const repo = new Repo();
    repo.declare([]);
    const byId = { amg: { workspaceId: 'g-0123456789', serviceAccount: 'a' } };
    const byUrl = { url: 'https://g-0123456789.grafana-workspace.eu-west-1.amazonaws.com', token: '$TOKEN' };
    repo.write('grafsync.yaml', { workspaces: { byId, byUrl } });
    expect((await repo.json('validate -w byId')).codes).toEqual(['duplicate-workspace']);
  });

  it('with two tokens, block deletes until Grafana or an orgId settles it', async () => {
    const { repo, sandbox } = await pair({}, { token: '$SECOND' });
    expect((await repo.run('validate')).code).toBe(0);
    expect(await repo.run('apply --yes -w staging')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('orgId'),
    });
    expect((await repo.json('apply --yes --no-prune')).codes).toContain('duplicate-workspace');
    expect(sandbox.requests.filter(isWrite)).toEqual([]);
  });

  it.each([
    ['', { token: '$OTHER' }],
    ['-w staging', { token: '$UNSET', orgId: 2 }],
  ])('go ahead as two organisations (%s)', async (flags, prod) => {
    const { repo, sandbox } = await pair({}, prod);
    await repo.expectConverges(flags);
    expect(uids(sandbox.org())).toEqual(['common']);
  });
});

describe('nothing is deleted', () => {
  async function applied(env = {}) {
    const context = await setUp({}, env);
    context.repo.write('grafsync.yaml', { owner: 'team', prune: true });
    context.repo.declare([source('a')]);
    context.repo.write('datasources/b.yaml', file(source('b', { uid: 'b-${REGION}', name: 'B ${REGION}' })));
    await context.repo.expectConverges();
    return context;
  }

  it.each<[string, (repo: Repo) => unknown]>([
    ['an empty variable in a uid', (repo) => (repo.env.REGION = '')],
    ['an encrypted file', (repo) => repo.write('datasources/b.yaml', { data: 'ENC[…]', sops: {} })],
    [
      'a deletion for a misspelt organisation',
      (repo) => repo.write('datasources/b.yaml', { deleteDatasources: [{ name: 'B eu', orgID: 2 }] }),
    ],
    [
      'an entry at the end of the wrong list',
      (repo) => repo.write('datasources/b.yaml', { deleteDatasources: [source('b-eu', { name: 'B eu' })] }),
    ],
  ])('because of %s', async (_, slip) => {
    const { repo, org } = await applied({ REGION: 'eu' });
    slip(repo);
    expect(await repo.json('apply --yes')).toMatchObject({ code: 1, codes: expect.arrayContaining(['unsafe-prune']) });
    expect(uids(org)).toEqual(['a', 'b-eu']);
  });

  it('but what is gone, beside an empty variable that was always so and files of known kinds', async () => {
    const { repo, org } = await applied({ REGION: '' });
    repo.write('datasources/main.yaml', { apiVersion: 1, providers: [{ name: 'dashboards', type: 'file' }] });
    repo.write('datasources/kustomization.yaml', { kind: 'Kustomization', resources: [] });
    await repo.expectConverges();
    expect(uids(org)).toEqual(['b-']);
  });

  it('that another workspace applied, whose address this job does not know', async () => {
    const { repo, sandbox, org } = await setUp();
    const token = '$GRAFANA_TOKEN';
    repo.write('grafsync.yaml', {
      owner: 'team',
      prune: true,
      workspaces: { dev: { url: '$DEV', token }, prod: { url: '$PROD', token } },
    });
    repo.declare([source('a'), source('b', { workspaces: ['prod'] })]);
    await repo.expectConverges('-w prod', { PROD: sandbox.url });
    expect((await repo.json('apply --yes -w dev', { DEV: sandbox.url })).codes).toEqual(['unsafe-prune']);
    expect(uids(org)).toEqual(['a', 'b']);
  });
});

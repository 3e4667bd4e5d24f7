import { existsSync, mkdirSync, readdirSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { exportWorkspace, pull } from '../../src/index.js';
import { twoStages, uidsIn } from '../environments/support.js';
import { setUp, source } from '../support/cli.js';

const EMPTY = { apiVersion: 1, datasources: [] };

interface Layout {
  common?: string[];
  dev: string[];
  prod: string[];
  files?: string[];
  /** A symbolic link, and what it leads to. */
  link?: [string, string];
}

async function laidOut({ common, files = [], link, ...own }: Layout) {
  const stages = await twoStages();
  const { repo } = stages;
  const config = repo.read('grafsync.yaml').replace(/^ {2}(dev|prod):\n/gm, (line, name) => {
    return `${line}    sources: ${JSON.stringify(own[name])}\n`;
  });
  repo.write('grafsync.yaml', common ? `${config}sources: ${JSON.stringify(common)}\n` : config);
  for (const file of files) repo.write(file, EMPTY);
  if (link) symlinkSync(join(repo.dir, link[1]), join(repo.dir, link[0]));
  stages.prod.put(source('by-hand'));
  return stages;
}

const SHARED: [string, Layout][] = [
  ['both list it', { common: [], dev: ['eu'], prod: ['eu'], files: ['eu/a.yaml'] }],
  ['it lies in the common one', { dev: [], prod: ['datasources/prod'], files: ['datasources/prod/a.yaml'] }],
  ['a glob leads into it', { common: [], dev: ['*/*.yaml'], prod: ['eu'], files: ['eu/a.yaml'] }],
  ['a link is listed', { common: [], dev: ['dev'], prod: ['eu'], files: ['eu/.keep'], link: ['dev', 'eu'] }],
  [
    'a link in a folder leads to it',
    { common: [], dev: ['dev'], prod: ['eu'], files: ['eu/a.yaml', 'dev/a.yaml'], link: ['dev/eu', 'eu'] },
  ],
  ['the own sources are no folder', { dev: [], prod: ['eu/*.yaml'], files: ['eu/a.yaml', 'datasources/a.yaml'] }],
];

describe.each(['export', 'pull --unmanaged'])('%s', (command) => {
  it.each(SHARED)('reaches no other workspace that reads the folder: %s', async (_, layout) => {
    const { repo, dev } = await laidOut(layout);
    expect(await repo.run(`${command} --workspace prod`)).toMatchObject({ code: 0 });
    expect((await repo.expectConverges('--no-prune')).actions).toEqual(['adopt by-hand']);
    expect(uidsIn(dev)).toEqual([]);
  });

  it("names no workspace in a folder that is one's alone", async () => {
    const files = ['eu/a.yaml', 'eu-dev/a.yaml'];
    const { repo } = await laidOut({ common: [], dev: ['eu-dev/*.yaml', 'not-there'], prod: ['eu'], files });
    expect(await repo.run(`${command} --workspace prod`)).toMatchObject({ code: 0 });
    expect(repo.read('eu/by-hand.yaml')).not.toContain('workspaces');
  });

  it("takes neither the file nor the variable of another workspace's source of the same name", async () => {
    const { repo, dev, prod } = await twoStages();
    mkdirSync(join(repo.dir, 'datasources'));
    for (const [name, org] of Object.entries({ dev, prod })) {
      org.put(source(name, { name: 'Logs', secureJsonData: { password: 'old' } }));
      expect(await repo.run(`${command} --force --workspace ${name}`)).toMatchObject({ code: 0 });
    }
    expect(repo.read('datasources/logs-dev.yaml')).toMatch(/uid: dev[^]*\{DS_LOGS_PASSWORD_DEV\}/);
    expect(repo.read('datasources/logs-prod.yaml')).toMatch(/uid: prod[^]*\{DS_LOGS_PASSWORD_PROD\}/);
    const env = { DS_LOGS_PASSWORD_DEV: 'for-dev', DS_LOGS_PASSWORD_PROD: 'for-prod' };
    expect((await repo.expectConverges('', env)).actions).toEqual(['adopt dev', 'adopt prod']);
  });

  it.each([
    ['has an error', 'apiVersion: 1\ndatasources:\n  - { name: A, uid: a, type: [x\n'],
    ['is not read', 'apiVersion: 1\ndataSources:\n  - { name: A, uid: a, type: x }\n'],
  ])('writes nothing while a file that may declare the source %s', async (_, text) => {
    const { repo, org } = await setUp();
    org.put(source('a'));
    repo.write('datasources/main.yaml', text);
    expect(await repo.run(command)).toMatchObject({ code: 1, all: expect.stringContaining('main.yaml') });
    expect(readdirSync(join(repo.dir, 'datasources'))).toEqual(['main.yaml']);
  });

  it('writes nothing while another of the sources is missing', async () => {
    const { repo } = await laidOut({ common: ['common'], dev: [], prod: ['eu'] });
    expect(await repo.json(`${command} --workspace prod`)).toMatchObject({
      code: 1,
      codes: expect.arrayContaining(['path-not-found']),
    });
    expect(readdirSync(repo.dir)).toEqual(['grafsync.yaml']);
  });

  it('adds to a file where the sources are a glob, one line to a key', async () => {
    const { repo, dev, prod } = await laidOut({ common: ['ds/*.yaml'], dev: [], prod: [], files: ['ds/all.yaml'] });
    prod.put(source('second'));
    expect(await repo.run(`${command} --workspace prod`)).toMatchObject({ code: 0 });
    expect(repo.read('ds/all.yaml')).toMatch(/^datasources:\n +- name: BY-HAND\n[^]*^ +- name: SECOND\n/m);
    expect((await repo.expectConverges()).actions).toEqual(['adopt by-hand', 'adopt second']);
    expect(uidsIn(dev)).toEqual([]);
  });

  it('undoes no delete, and passes over what is ignored', async () => {
    const { repo, org } = await setUp();
    repo.write('grafsync.yaml', { owner: 'team', prune: true, ignoreUnmanaged: ['scratch-*'] });
    repo.declare([source('kept'), source('removed')]);
    await repo.expectConverges();
    for (const uid of ['listed', 'scratch-1', 'new']) org.put(source(uid));
    repo.declare([source('kept')], { deleteDatasources: [{ uid: 'listed' }] });
    const stderr = expect.stringMatching(/removed from git[^]*ignoreUnmanaged leaves out 1 data source/);
    expect(await repo.run(command)).toMatchObject({ code: 0, stderr });
    expect(readdirSync(join(repo.dir, 'datasources'))).toEqual(['main.yaml', 'new.yaml']);
    await repo.expectConverges();
    expect(uidsIn(org)).toEqual(['kept', 'new', 'scratch-1']);
  });

  it("brings back the owner's sources into a lost repository, one workspace after the other", async () => {
    const { repo, dev, prod } = await twoStages();
    repo.write('grafsync.yaml', `${repo.read('grafsync.yaml')}ignoreUnmanaged: [a]\n`);
    repo.declare([source('a')]);
    await repo.expectConverges();
    rmSync(join(repo.dir, 'datasources/main.yaml'));
    for (const name of ['dev', 'prod']) {
      expect(await repo.run(`${command} --workspace ${name}`)).toMatchObject({ code: 0 });
      expect(repo.read(`datasources/a-${name}.yaml`)).toContain('uid: a');
    }
    await repo.expectNoChanges();
    expect([uidsIn(dev), uidsIn(prod)]).toEqual([['a'], ['a']]);
  });

  it.each([
    ['all.yaml', 'apiVersion: 1\ndatasources:\n  - name: X\n    type: testdata # last\n'],
    ['all.yaml', 'apiVersion: 1\ndatasources: [{ name: X, type: testdata }]\n'],
    ['all.yaml', 'apiVersion: 1\ndatasources: [\n  { name: X, type: testdata } # last\n]\n'],
    ['all.yaml', 'apiVersion: 1\ndatasources: []\n'],
    ['all.yaml', 'apiVersion: 1\ndatasources:\n  # none yet\n'],
    ['all.json', '{"apiVersion":1,"datasources":[]}'],
    ['all.json', '{\n\t"apiVersion": 1,\n\t"datasources": []\n}\n'],
  ])('adds many to %s in the order of their uids: %j', async (file, text) => {
    const { repo, org } = await setUp();
    repo.write('grafsync.yaml', { sources: [file] });
    repo.write(file, text);
    await repo.expectConverges();
    const uids = ['a', 'b', 'c', 'd', 'e'];
    for (const uid of uids) org.put(source(uid));
    const { code } = await repo.run(command);
    expect([code, parse(repo.read(file)).datasources.flatMap(({ uid }) => uid ?? [])]).toEqual([0, uids]);
    await repo.expectConverges();
  });

  it.each([
    ['name', source('live', { name: 'A' }), 'write "uid: live" there, under overrides for prod'],
    ['default', source('live', { isDefault: true }), 'declares another'],
  ])('leaves the files valid where git has given away the %s', async (_, live, advice) => {
    const { repo, prod } = await twoStages();
    repo.declare([source('a', { isDefault: true })]);
    for (const one of [live, source('other')]) prod.put(one);
    expect(await repo.run(`${command} --workspace prod`)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining(advice),
    });
    expect(readdirSync(join(repo.dir, 'datasources'))).toEqual(['main.yaml', 'other-prod.yaml']);
    expect(await repo.run('validate')).toMatchObject({ code: 0 });
  });

  it.each([
    ['${PASSWORD}', true],
    ['${PASSWORD_${STAGE}}', false],
    ['$__ssm{/password}', false],
  ])("says whether %s would give a second workspace the first one's secret", async (password, isShared) => {
    const { repo, dev } = await twoStages();
    repo.declare([source('a', { secureJsonData: { password } })]);
    dev.put(source('a', { secureJsonData: { password: 'of-dev' } }));
    const { code, codes } = await repo.json(`${command} --workspace dev`);
    expect([code, codes.includes('shared-secret')]).toEqual([0, isShared]);
  });

  it('warns where a grafsync.yaml above may give the new files to its workspaces', async () => {
    const { repo, org } = await setUp();
    org.put(source('a'));
    repo.write('grafsync.yaml', { sources: ['teams'] });
    repo.write('teams/a/datasources/main.yaml', EMPTY);
    const options = { env: repo.env, cwd: join(repo.dir, 'teams/a') };
    const { diagnostics } = await (command === 'export'
      ? exportWorkspace(options)
      : pull({ ...options, unmanaged: true }));
    expect(diagnostics).toMatchObject([
      { code: 'config-not-used', message: expect.stringContaining('--config ../../grafsync.yaml') },
    ]);
  });
});

it('export reaches no other workspace through the default folder that it makes', async () => {
  const { repo } = await laidOut({ dev: [], prod: ['datasources/prod'] });
  expect(await repo.run('export --workspace prod')).toMatchObject({ code: 0 });
  expect((await repo.expectConverges('--no-prune')).actions).toEqual(['adopt by-hand']);
});

it('export names a file once, and fills an empty JSON list in the style around it', async () => {
  const { repo, org } = await setUp();
  const spelt = (value) => `${JSON.stringify(value, null, '\t')}\n`;
  repo.write('grafsync.yaml', { sources: ['all.json'] });
  repo.write('all.json', spelt(EMPTY));
  for (const uid of ['a', 'b', 'c']) org.put(source(uid));
  expect(await repo.run('export')).toMatchObject({ code: 0, stdout: 'Wrote all.json\nExported 3 data sources.\n' });
  expect(repo.read('all.json')).toBe(spelt(JSON.parse(repo.read('all.json'))));
});

it("pull --unmanaged brings back the owner's lost sources that fit a glob", async () => {
  const { repo, org } = await setUp();
  repo.write('grafsync.yaml', { owner: 'team', prune: true });
  repo.declare(['kept', 'lost-1', 'lost-2', 'removed'].map((uid) => source(uid)));
  await repo.expectConverges();
  repo.declare([source('kept')]);
  expect(await repo.run('pull --unmanaged lost-*')).toMatchObject({ code: 0 });
  await repo.expectConverges();
  expect(uidsIn(org)).toEqual(['kept', 'lost-1', 'lost-2']);
});

it('export keeps the comment in an empty JSON list', async () => {
  const { repo, org } = await setUp();
  repo.write('grafsync.yaml', { sources: ['all.json'] });
  repo.write('all.json', '{\n  "apiVersion": 1,\n  "datasources": [\n    // none yet\n  ]\n}\n');
  for (const uid of ['a', 'b', 'c']) org.put(source(uid));
  expect(await repo.run('export')).toMatchObject({ code: 0 });
  expect(repo.read('all.json')).toMatch(/\[\n {4}\{\n {6}"name": "A",[^]*\n {4}\}\n {4}\/\/ none yet\n {2}\]\n\}\n$/);
  await repo.expectConverges();
});

it('export leaves no folder behind when it has nothing to write', async () => {
  const { repo } = await laidOut({ dev: ['datasources/dev'], prod: [] });
  expect(await repo.run('export --workspace dev')).toMatchObject({ code: 0 });
  expect(existsSync(join(repo.dir, 'datasources'))).toBe(false);
});

it('export --dir writes plain files, for every workspace that reads the folder', async () => {
  const { repo } = await laidOut({ dev: [], prod: [] });
  expect(await repo.json('export --workspace prod --dir backup')).toMatchObject({ code: 0, codes: [] });
  expect(await repo.json('export --workspace prod --dir datasources')).toMatchObject({
    code: 0,
    codes: ['shared-folder'],
  });
  expect((await repo.expectConverges()).actions).toEqual(['create by-hand', 'adopt by-hand']);
});

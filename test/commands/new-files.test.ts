import { mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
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
    expect(repo.read('datasources/logs.yaml')).toMatch(/uid: dev[^]*\{DS_LOGS_PASSWORD\}/);
    expect(repo.read('datasources/logs-2.yaml')).toMatch(/uid: prod[^]*\{DS_LOGS_PASSWORD_2\}/);
    const env = { DS_LOGS_PASSWORD: 'for-dev', DS_LOGS_PASSWORD_2: 'for-prod' };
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
});

it('export reaches no other workspace through the default folder that it makes', async () => {
  const { repo } = await laidOut({ dev: [], prod: ['datasources/prod'] });
  expect(await repo.run('export --workspace prod')).toMatchObject({ code: 0 });
  expect((await repo.expectConverges('--no-prune')).actions).toEqual(['adopt by-hand']);
});

it('export --dir writes plain files, for every workspace that reads the folder', async () => {
  const { repo } = await laidOut({ dev: [], prod: [] });
  expect(await repo.run('export --workspace prod --dir datasources')).toMatchObject({ code: 0 });
  expect((await repo.expectConverges()).actions).toEqual(['create by-hand', 'adopt by-hand']);
});

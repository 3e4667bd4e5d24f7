import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { plan } from '../../src/index.js';
import { Repo, ROOT, setUp, source } from '../support/cli.js';
import { ACCOUNTS, stored, told, twoStages, uidsIn } from './support.js';

const cloudWatch = (fields = {}) => ({
  forEach: 'accounts',
  name: 'CloudWatch ${each.name}',
  uid: 'cw-${each.name}',
  type: 'cloudwatch',
  jsonData: { defaultRegion: '${each.region:-eu-west-1}', assumeRoleArn: 'arn:aws:iam::${each.id}:role/read' },
  ...fields,
});

it("the two files of the manual's example are valid together", async () => {
  const page = readFileSync(join(ROOT, 'docs/environments.md'), 'utf8');
  const [config, sources] = [...page.matchAll(/^```ya?ml\n([^]*?)^```$/gm)].map(([, text]) => text);
  const repo = new Repo();
  repo.write('grafsync.yaml', config);
  repo.write('datasources/main.yaml', sources);
  expect(await repo.json('validate --strict')).toMatchObject({ code: 0, report: { validated: { dataSources: 4 } } });
});

describe('forEach', () => {
  it("makes a source of each item, from the workspace's own list where it has one", async () => {
    const { repo, configure, dev, prod } = await twoStages();
    configure({ devVars: { accounts: [{ name: 'play', id: '777788889999', region: 'us-east-1' }] } });
    repo.declare([cloudWatch(), source('plain')]);
    expect((await repo.json('validate --strict')).report.validated).toEqual({ files: 1, dataSources: 4 });
    await repo.expectConverges();
    expect(uidsIn(dev)).toEqual(['cw-play', 'plain']);
    expect(stored(dev, 'cw-play').jsonData.defaultRegion).toBe('us-east-1');
    expect(stored(prod, 'cw-search')).toMatchObject({
      name: 'CloudWatch search',
      jsonData: { defaultRegion: 'eu-west-1', assumeRoleArn: 'arn:aws:iam::444455556666:role/read' },
    });

    configure({ devVars: { accounts: [] }, shared: { accounts: ACCOUNTS.slice(1) } });
    expect((await repo.expectConverges()).actions).toEqual(['delete cw-play', 'delete cw-payments']);
  });

  it('keeps items as plain text, needs no grafsync.yaml, and leaves a variable called each alone', async () => {
    const { repo, org } = await setUp({}, { each: 'outside', OTHER: 'expanded' });
    repo.write(
      'datasources/main.yaml',
      `apiVersion: 1
datasources:
  - forEach: [{ id: 012345678901, note: "\${OTHER} $$ }", wait: 30, db: { host: h } }]
    name: A \${each.id}
    uid: a
    type: prometheus
    url: http://\${each.db.host}
    jsonData: { account: "\${each.id}", note: "\${UNSET:-\${each.note}}", timeout: "\${each.wait}", kept: "$\${each}" }
  - { forEach: [1.10, b], name: "B \${each}", type: testdata }
  - { name: "C \${each}", type: testdata }
`,
    );
    await repo.expectConverges('--strict');
    expect(
      org
        .all()
        .map(({ name }) => name)
        .sort(),
    ).toEqual(['A 012345678901', 'B 1.10', 'B b', 'C outside']);
    expect(stored(org, 'a')).toMatchObject({
      url: 'http://h',
      jsonData: { account: '012345678901', note: '${OTHER} $$ }', timeout: 30, kept: '${each}' },
    });
  });

  it.each<[object, RegExp]>([
    [{ forEach: 'acounts' }, /^all unset-variable \[- forEach: acounts\] .*Did you mean "accounts"/],
    [{ forEach: 'STAGE' }, /^all bad-value .*needs a list/],
    [{ forEach: '${accounts}' }, /^all invalid-value .*bare name/],
    [{ forEach: null }, /^all invalid-value/],
    [{ forEach: [ACCOUNTS[0], null] }, /^all invalid-value \[- null\]/],
    [
      { forEach: [ACCOUNTS[0], { name: 'new' }] },
      /^all unset-variable \[assumeRoleArn.* each.id is not .*item "new"\.$/,
    ],
    [{ uid: 'cw-${each.nmae}' }, /^all unset-variable \[uid.*Did you mean "each.name".*"payments" and 1 more/],
    [{ uid: 'cw-${each}' }, /^all bad-value .*Name a field/],
    [{ uid: 'cw' }, /^all duplicate-uid .*by the item "payments".*for the item "search"/],
    [{ user: '${accounts}' }, /^all bad-value .*is a list/],
    [{ forEach: [{ name: 'a b', id: '777788889999' }, ACCOUNTS[0]] }, /^all doubtful-uid .*item "a b"/],
  ])('says once what is wrong with %j', async (fields, message) => {
    const { repo } = await twoStages();
    repo.declare([cloudWatch(fields)]);
    expect(told(repo, await repo.json('validate'))).toEqual([expect.stringMatching(message)]);
  });

  it('refuses a loop that makes too much', async () => {
    const { repo } = await twoStages();
    const many = Array.from({ length: 1100 }, (_, index) => index);
    repo.declare([source('a${each}', { forEach: many, jsonData: { many: [...many] } })]);
    expect((await repo.json('validate')).codes).toEqual(['limit-exceeded']);
  });

  it('sees no duplicate in names that validate cannot resolve', async () => {
    const { repo } = await twoStages();
    repo.declare([cloudWatch({ name: '${PREFIX} ${each.name}', uid: '${PREFIX}-${each.name}' })]);
    expect((await repo.json('validate')).codes).toEqual([]);
  });
});

describe('overrides and workspaces', () => {
  it('patch in file order, and say where a source exists', async () => {
    const { repo, dev, prod } = await twoStages({ PW: 'hunter-two' });
    repo.declare([
      source('a', {
        user: 'base',
        jsonData: { timeout: 30, httpMethod: 'GET', keepCookies: ['a', 'b'], deep: { x: 1, y: 2 } },
        secureJsonData: { password: '${PW}' },
        overrides: {
          'pro*': { uid: 'by-hand', jsonData: { timeout: 60, keepCookies: ['c'], deep: { x: null }, z: { n: null } } },
          prod: { user: null, jsonData: { timeout: 120, httpMethod: null }, secureJsonData: { password: null } },
        },
      }),
      source('b', { workspaces: ['dev'] }),
      source('b', { workspaces: ['p*'], user: '${STAGE}' }),
      source('c', { workspaces: ['dev'], user: '${STAGE}' }),
    ]);
    await repo.expectConverges();
    expect([uidsIn(dev), uidsIn(prod)]).toEqual([
      ['a', 'b', 'c'],
      ['b', 'by-hand'],
    ]);
    expect(stored(dev, 'a')).toMatchObject({ user: 'base', jsonData: { timeout: 30, deep: { x: 1, y: 2 } } });
    const { user, secureJsonData, jsonData } = stored(prod, 'by-hand');
    expect([user, secureJsonData, jsonData.httpMethod, jsonData.deep]).toEqual(['', {}, undefined, { y: 2 }]);
    expect(jsonData).toMatchObject({ timeout: 120, keepCookies: ['c'] });
    expect(stored(prod, 'b').user).toBe('prod');
  });

  it('are linted as their result, at the line of the value', async () => {
    const { repo } = await twoStages();
    const overrides = { dev: { url: 'http://dev' }, prod: { url: 'http://prod', jsonData: { timeout: 'soon' } } };
    repo.declare([source('a', { url: undefined, jsonData: { timeout: 30 }, overrides })]);
    for (const flags of ['', '-w prod']) {
      const result = await repo.json(`validate ${flags}`);
      expect(told(repo, result)).toEqual([expect.stringMatching(/^prod wrong-type \[timeout: soon\]/)]);
      expect(result.report.validated.dataSources).toBe(1);
    }
  });

  it.each<[object, string]>([
    [{ workspaces: ['dev', 'prdo'] }, 'unknown-workspace'],
    [{ workspaces: ['{dev,prdo}'] }, 'unknown-workspace'],
    [{ workspaces: ['prod'], overrides: { 'stag*': { user: 'x' } } }, 'unknown-workspace'],
    [{ workspaces: null }, 'invalid-value'],
    [{ workspaces: 'prod' }, 'invalid-value'],
    [{ overrides: { prod: null } }, 'invalid-value'],
    [{ overrides: { prod: { workspaces: ['dev'] } } }, 'invalid-value'],
    [{ workspace: 'prod' }, 'misspelt-key'],
    [{ Workspaces: ['prod'] }, 'misspelt-key'],
    [{ override: { dev: { user: 'x' } } }, 'misspelt-key'],
    [{ for_each: 'accounts' }, 'misspelt-key'],
    [{ jsonData: { workspaces: ['prod'] } }, 'misspelt-key'],
    [{ loop: 'accounts', name: '${each.name}' }, 'unset-variable'],
  ])('write nothing for the slip %j', async (fields, code) => {
    const { repo, dev } = await twoStages();
    repo.declare([source('keep'), source('new', fields)]);
    const applied = await repo.json('apply --yes -w dev');
    expect([applied.code, uidsIn(dev)]).toEqual([1, []]);
    expect(applied.codes).toContain(code);
  });

  it('only warn of a stray key that names no workspace', async () => {
    const { repo } = await twoStages();
    repo.declare([source('a', { workspace: 'ws-1234' })]);
    expect(await repo.json('validate')).toMatchObject({ code: 0, codes: ['unknown-key'] });
  });

  it('confine a deletion', async () => {
    const { repo, dev, prod } = await twoStages();
    repo.declare([source('keep'), source('old')]);
    await repo.expectConverges();
    repo.declare([source('keep')], { deleteDatasources: [{ forEach: ['old'], uid: '${each}', workspaces: ['dev'] }] });
    await repo.expectConverges('--no-prune');
    expect([uidsIn(dev), uidsIn(prod)]).toEqual([['keep'], ['keep', 'old']]);
  });

  it('hold for the files that a run was not given, for check and for saved plans', async () => {
    const { repo, prod } = await twoStages();
    repo.declare([cloudWatch({ overrides: { prod: { uid: 'p-${each.name}' } } })]);
    repo.write('datasources/one.yaml', { apiVersion: 1, datasources: [source('one')] });
    await repo.run('plan --out plan.json');
    expect((await repo.run('apply --plan plan.json -w prod')).code).toBe(0);
    await repo.expectConverges('datasources/one.yaml --prune');
    expect(uidsIn(prod)).toEqual(['one', 'p-payments', 'p-search']);
    const [{ checks }] = (await repo.json('check -w prod')).report.workspaces;
    expect(checks.map(({ uid }) => uid)).toEqual(expect.arrayContaining(['p-payments', 'p-search']));
  });

  it('hold for entries in memory', async () => {
    const { repo } = await twoStages();
    const datasources = [cloudWatch({ workspaces: ['prod'] }), source('a')];
    const { workspaces } = await plan({ cwd: repo.dir, env: repo.env, datasources, prune: false });
    expect(workspaces.map(({ changes }) => changes.length)).toEqual([1, 3]);
  });
});

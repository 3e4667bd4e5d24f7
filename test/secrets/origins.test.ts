import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { FINGERPRINT_KEY, type Repo, setUp, source } from '../support/cli.js';

const link = (url: string) => ({ label: 'Ticket', type: 'external', config: { field: 'id', target: { url } } });

/** All that the commands which only read print or write, with none of the secrets at hand. */
async function everythingShown(repo: Repo) {
  const commands = ['plan --format json', 'get a', 'list --format json', 'export --dir out --force'];
  const outputs = await Promise.all(commands.map(async (command) => (await repo.run(command)).all));
  return [...outputs, ...readdirSync(join(repo.dir, 'out')).map((name) => name + repo.read(`out/${name}`))].join('\n');
}

describe('a value stays masked for as long as Grafana holds it', () => {
  const FILE = '$__file{../value}';

  it.each<[string, object[]]>([
    ['added in a correlation', [{ correlations: [] }, { correlations: [link(FILE)] }, { correlations: [] }]],
    ['in a correlation that git leaves alone', [{ correlations: [link(FILE)] }, { user: 'u' }, { correlations: [] }]],
    [
      'named like a secret, in a correlation',
      [{ correlations: [link('http://a/$TICKETS_TOKEN')] }, { correlations: [] }],
    ],
    ['in a field that cannot be cleared', [{ basicAuthUser: FILE }, { user: 'u' }, { basicAuthUser: 'other' }]],
    [
      'in a field that is then ignored',
      [{ database: FILE }, { user: 'u', ignore: ['database'] }, { database: 'other' }],
    ],
    ['that came from a plain variable before', [{ database: '$PLAIN' }, { database: FILE }, { database: 'other' }]],
    ['in a name', [{ name: `Tenant ${FILE}` }, { name: 'Other' }]],
  ])('%s', async (_, states) => {
    const { repo } = await setUp();
    const env = { TICKETS_TOKEN: 'hUnt3r2', PLAIN: 'hUnt3r2' };
    repo.write('value', 'hUnt3r2');
    for (const [index, fields] of states.slice(0, -1).entries()) {
      repo.declare([source('a', fields)]);
      const { all } = await repo.expectConverges('--verbose', env);
      expect(all.includes('hUnt3r2'), all).toBe(index === 0 && fields.database === '$PLAIN');
    }
    repo.declare([source('a', states.at(-1))]);
    expect(await everythingShown(repo)).not.toMatch(/hUnt3r2/i);
    await repo.expectConverges();
  });

  it('and no longer', async () => {
    const { repo } = await setUp();
    repo.write('value', 'hUnt3r2');
    for (const database of [FILE, 'in-the-open']) {
      repo.declare([source('a', { database })]);
      await repo.expectConverges();
    }
    expect((await repo.run('get a')).stdout).toContain('in-the-open');
  });
});

it("garbles no other source's name, no URL and none of our words", async () => {
  const { repo, org, sandbox } = await setUp();
  org.put({ name: 'products', uid: 'products', type: 'loki' });
  org.put({ name: 'Mimir prod EU', uid: 'mimir-prod-eu', type: 'loki' });
  const secureJsonData = { httpHeaderValue1: '${TENANT}', basicAuthPassword: '${OTHER}' };
  repo.declare(
    [
      source('m', {
        name: 'Mimir ${TENANT}',
        uid: 'mimir-${TENANT}',
        jsonData: { httpHeaderName1: 'X' },
        secureJsonData,
      }),
    ],
    {
      deleteDatasources: [{ uid: 'products' }],
    },
  );
  const { report, changes } = await repo.json('plan', { TENANT: 'prod', OTHER: sandbox.url });
  expect(report.workspaces[0].url).toBe(sandbox.url);
  expect(changes.map(({ name, uid }) => `${name}, ${uid}`)).toEqual([
    'Mimir (sensitive), mimir-(sensitive)',
    'products, products',
    'Mimir prod EU, mimir-prod-eu',
  ]);
});

it('compares a correlation as far as it can without its secret', async () => {
  const { repo } = await setUp();
  const declare = (label: string) =>
    repo.declare([source('a', { correlations: [{ ...link('http://a/$TICKETS_TOKEN'), label }] })]);
  declare('One');
  await repo.expectConverges('', { TICKETS_TOKEN: 'hUnt3r2' });
  await repo.expectNoChanges('--skip-secrets');
  declare('Two');
  expect(await repo.json('plan --skip-secrets --out plan.json')).toMatchObject({
    changes: [{ patch: expect.arrayContaining([expect.objectContaining({ value: 'Two' })]) }],
  });
  expect((await repo.run('apply --plan plan.json', { TICKETS_TOKEN: 'hUnt3r2' })).code).toBe(0);
  await repo.expectNoChanges('', { TICKETS_TOKEN: 'hUnt3r2' });
});

it("exports Grafana's macros, amounts and a correlation without a label so that they read back clean", async () => {
  const { repo, org } = await setUp();
  const derivedFields = [{ name: 'Trace', url: 'https://t.example/?token=${__value.raw}' }];
  org.put(source('a', { type: 'loki', jsonData: { derivedFields, maxToken: 100, apiKey: 12_345 } }));
  org.addCorrelation({ sourceUID: 'a', targetUID: 'a', config: { field: 'f' } });
  const { report } = await repo.json('export --dir datasources');
  expect(report.workspaces[0].files[0].references).toEqual(['${DS_A_API_KEY}']);
  expect(await repo.json('drift', { DS_A_API_KEY: '12345' })).toMatchObject({ code: 0, actions: ['adopt a'] });
});

describe('a saved plan', () => {
  const secret = { jsonData: { httpHeaderName1: 'X' }, secureJsonData: { httpHeaderValue1: '${TENANT}' } };

  it('is not stale because a secret equals a part of a name', async () => {
    const { repo } = await setUp({}, { STAGE: 'production', GRAFSYNC_FINGERPRINT_KEY: FINGERPRINT_KEY });
    repo.declare([source('a', { name: 'Mimir (${STAGE})', ...secret })]);
    await repo.run('plan --skip-secrets --out plan.json');
    expect((await repo.run('apply --plan plan.json', { TENANT: 'production' })).code).toBe(0);
    await repo.expectNoChanges('', { TENANT: 'production' });
  });

  it.each<[string, (value: string) => object]>([
    ['a uid', () => ({ uid: 'mimir-${TENANT}' })],
    ['a name', () => ({ name: 'Mimir ${TENANT}' })],
    ['an ordinary field', () => ({ database: '${TENANT}' })],
    ['a correlation', () => ({ correlations: [link('http://a/${TENANT}')] })],
    ['a written-out key', (value) => ({ jsonData: { apiKey: value } })],
    ['a written-out secret', (value) => ({ secureJsonData: { password: value } })],
  ])('is stale when a masked value moves in %s, and holds none', async (_, fields) => {
    const { repo, org } = await setUp();
    repo.declare([source('a', { ...secret, ...fields('team-a') })]);
    expect((await repo.run('plan --out plan.json', { TENANT: 'team-a' })).code).toBe(0);
    expect(repo.read('plan.json')).not.toContain('team-a');
    repo.declare([source('a', { ...secret, ...fields('team-b') })]);
    const { codes, all } = await repo.json('apply --plan plan.json', { TENANT: 'team-b' });
    expect(codes).toContain('stale-plan');
    expect(all).not.toMatch(/team-[ab]/);
    expect(org.all()).toEqual([]);
  });
});

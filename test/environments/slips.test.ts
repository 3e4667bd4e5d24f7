import { expect, it } from 'vitest';
import { Repo, sandboxForTest, source } from '../support/cli.js';

async function prodWith(settings: object) {
  const sandbox = await sandboxForTest();
  const repo = new Repo({ PROD_TOKEN: sandbox.token });
  const configure = (own: object, common = {}) =>
    repo.write('grafsync.yaml', {
      owner: 'team',
      prune: true,
      vars: { accounts: ['a'], HOST_a: 'a.example' },
      workspaces: { prod: { url: sandbox.url, token: '${PROD_TOKEN}', ...own } },
      ...common,
    });
  configure(settings);
  repo.declare([source('${each}', { forEach: 'accounts', name: '${each}', url: 'http://${HOST_${each}}' })]);
  return { repo, configure, org: sandbox.org() };
}

it("a workspace's misspelt var does not fall back on the shared one and prune", async () => {
  const { repo, configure, org } = await prodWith({ vars: { accounts: ['a', 'b'], HOST_b: 'b.example' } });
  await repo.expectConverges('--strict');
  configure({ vars: { acounts: ['a', 'b'], HOST_b: 'b.example' } });
  expect(await repo.json('validate --strict')).toMatchObject({
    code: 1,
    codes: expect.arrayContaining(['misspelt-var']),
  });
  expect(await repo.json('apply --yes')).toMatchObject({ code: 1, codes: expect.arrayContaining(['unsafe-prune']) });
  expect(org.all()).toHaveLength(2);
});

it.each([
  ['with spaces in its braces', { database: '${ us_HOST }' }, []],
  ['by a name that starts with a variable', { database: '${${AREA}_HOST}' }, []],
  ['in the name of a secret', { secureJsonData: { password: '$__ssm{/${us_HOST}}' } }, []],
  ["in an override's default", { overrides: { prod: { database: '${DB:-${us_HOST}}' } } }, []],
  ['only behind an escape', { database: '$${us_HOST}' }, ['misspelt-var']],
])('a var that is nearly a shared one, and is written %s', async (_, fields, codes) => {
  const { repo, configure } = await prodWith({});
  configure({ vars: { us_HOST: 'us.example', AREA: 'us' } }, { vars: { uk_HOST: 'uk.example' } });
  repo.declare([source('a', fields)]);
  expect((await repo.json('validate')).codes.filter((code) => code === 'misspelt-var')).toEqual(codes);
});

it('a misspelt var is not used by a comment, nor a list by a name that is built', async () => {
  const { repo } = await prodWith({ vars: { acounts: ['a', 'b'] } });
  repo.write(
    'datasources/main.yaml',
    `# forEach: acounts\n${repo.read('datasources/main.yaml')}    user: \${\${KEY}}\n`,
  );
  expect((await repo.json('validate')).codes).toContain('misspelt-var');
});

it.each([
  ['db', 'dbs'],
  ['EVN', 'ENV'],
])('the var %s is taken for the short name %s', async (typed, meant) => {
  const { repo, configure } = await prodWith({});
  configure({ vars: { [typed]: 'own' } }, { vars: { [meant]: 'shared' } });
  repo.declare([source('a', { database: `\${${meant}}` })]);
  expect((await repo.json('validate')).codes).toContain('misspelt-var');
});

it('a blank after is an error, and an unknown code to ignore is a warning', async () => {
  const { repo, configure } = await prodWith({ after: null });
  expect(await repo.json('validate')).toMatchObject({ code: 1, codes: ['invalid-value'] });
  configure({}, { ignoreWarnings: ['literal-secrt'] });
  expect((await repo.run('validate')).stdout).toContain('Did you mean "literal-secret"?');
});

it('an empty variable with a built name does not make a new source and prune the old', async () => {
  const { repo, org } = await prodWith({ vars: { STAGE: 'prod' } });
  repo.declare([source('db${SUFFIX_${STAGE}}', { name: 'DB${SUFFIX_${STAGE}}', url: 'http://db.example' })]);
  await repo.expectConverges('', { SUFFIX_prod: '-eu' });
  const applied = await repo.json('apply --yes --allow-in-use', { SUFFIX_prod: '' });
  expect(applied).toMatchObject({ code: 1, codes: expect.arrayContaining(['unsafe-prune']) });
  expect(org.all()).toMatchObject([{ uid: 'db-eu' }]);
});

it.each([
  [{ url: '${NONE}' }, ['missing-url']],
  [{ url: '${NONE:-http://host}' }, []],
  [{ secureJsonData: { password: '${NONE}' } }, ['empty-secret']],
  [{ jsonData: { httpHeaderName1: '${NONE}' }, secureJsonData: { httpHeaderValue1: '${ID}' } }, ['unnamed-header']],
  [
    { jsonData: { httpHeaderName1: '${NONE}', httpHeaderName2: 'X' }, secureJsonData: { httpHeaderValue2: '${ID}' } },
    ['unread-setting'],
  ],
])('every command knows that a var is empty in %j', async (fields, expected) => {
  const { repo } = await prodWith({ vars: { NONE: '' } });
  repo.declare([source('a', fields)]);
  for (const command of ['validate', 'plan', 'plan --skip-secrets']) {
    const { report } = await repo.json(command, { ID: 'the-tenant' });
    const found = report.diagnostics.filter(({ severity }) => severity !== 'notice').map(({ code }) => code);
    expect([command, found]).toEqual([command, expected]);
  }
});

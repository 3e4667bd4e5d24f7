import { expect, it } from 'vitest';
import { Repo, sandboxForTest, setUp, source } from '../support/cli.js';
import { uidsIn } from './support.js';

const metrics = (orgId: number, fields = {}) => source('metrics', { orgId, isDefault: true, ...fields });

async function twoOrganisations(first: object = {}) {
  const sandbox = await sandboxForTest({ orgs: 2 });
  const repo = new Repo({ ONE: sandbox.token, TWO: sandbox.addToken({ orgId: 2 }) });
  const workspaces = {
    one: { url: sandbox.url, token: '${ONE}', orgId: 1, ...first },
    two: { url: sandbox.url, token: '${TWO}', orgId: 2 },
  };
  repo.write('grafsync.yaml', { owner: 'team', prune: true, workspaces });
  return { repo, one: sandbox.org(1), two: sandbox.org(2) };
}

it('gives each organisation its own entries, and needs no secret of another', async () => {
  const { repo, one, two } = await twoOrganisations();
  repo.declare(
    [
      metrics(1),
      metrics(2, { user: '${ONLY_TWO}' }),
      source('both'),
      source('team-${each}', { name: 'Team', url: 'http://team', forEach: [1, 2], orgId: '${each}' }),
    ],
    { deleteDatasources: [{ name: 'Old', orgId: 2 }] },
  );
  expect((await repo.json('validate')).codes).toEqual([]);
  await repo.expectConverges('-w one');
  await repo.expectConverges('', { ONLY_TWO: 'x' });
  expect([uidsIn(one), uidsIn(two)]).toEqual([
    ['both', 'metrics', 'team-1'],
    ['both', 'metrics', 'team-2'],
  ]);
});

it('asks Grafana where a token decides the organisation', async () => {
  const { repo, one, two } = await twoOrganisations({ orgId: undefined });
  repo.declare([source('both'), source('second', { orgId: 2 })]);
  await repo.expectConverges();
  expect([uidsIn(one), uidsIn(two)]).toEqual([['both'], ['both', 'second']]);
});

it.each<[string, object]>([
  ['no workspace has', { orgId: 3 }],
  ['does not get the entry', { orgId: 2, workspaces: ['one'] }],
])('prunes nothing for an organisation that %s', async (_, fields) => {
  const { repo, one } = await twoOrganisations();
  repo.declare([source('keep'), source('a')]);
  await repo.expectConverges();
  repo.declare([source('keep'), source('a', fields)]);
  for (const command of ['validate -w one', 'apply --yes -w one'])
    expect(await repo.json(command)).toMatchObject({ code: 1, codes: ['other-org'] });
  expect(uidsIn(one)).toEqual(['a', 'keep']);
});

it('calls a file for two organisations other-org where there is one workspace', async () => {
  const { repo } = await setUp();
  repo.declare([metrics(1), metrics(2)]);
  expect(await repo.json('plan')).toMatchObject({ code: 1, codes: ['other-org'] });
});

it('still finds a duplicate within one organisation', async () => {
  const { repo } = await twoOrganisations();
  repo.declare([metrics(1), metrics(2), source('other', { isDefault: true, workspaces: ['two'] })]);
  const { report } = await repo.json('validate');
  expect(report.diagnostics).toMatchObject([{ code: 'duplicate-default', workspace: 'two' }]);
});

import { expect, it } from 'vitest';
import { FINGERPRINT_KEY, setUp, source } from '../../support/cli.js';

it.each(['12.4', '13'] as const)('label rules do not look like a save outside git on %s', async (grafanaVersion) => {
  const env = { GRAFSYNC_FINGERPRINT_KEY: FINGERPRINT_KEY, PASSWORD: 'a-password' };
  const { repo, org } = await setUp({ enterprise: true, grafanaVersion }, env);
  for (const team of ['SRE', 'Gone']) org.addTeam(team);
  const applied = async (rules: string[], basicAuthUser = '1') => {
    const labelRules = rules.length > 0 ? [{ team: 'SRE', rules }] : [];
    repo.declare([
      source('a', { basicAuth: true, basicAuthUser, secureJsonData: { basicAuthPassword: '${PASSWORD}' }, labelRules }),
    ]);
    return (await repo.expectConverges()).changes.map(({ action, widensAccess }) => [action, widensAccess]);
  };
  expect(await applied(['{ a="1" }'])).toEqual([['create', undefined]]);
  expect(await applied(['{ a="1" }', '{ a="2" }'])).toEqual([['update', true]]);

  org.setLabelRules('a', { SRE: ['{ a="2" }', '{ a="1" }'], Gone: ['{}'] });
  org.removeTeam('Gone');
  await repo.expectNoChanges();
  expect(await applied(['{ a="1" }', '{ a="2" }'], '2')).toEqual([['update', undefined]]);
  expect(JSON.stringify(org.get('a')?.jsonData.teamHttpHeaders)).toContain('"2:{');
  expect(await applied([])).toEqual([['update', true]]);
  expect(org.labelRules('a')).toEqual({});
});

it.each(['10.4', '12.4'] as const)(
  'caching is set, left to the default and turned off on %s',
  async (grafanaVersion) => {
    const { repo, org } = await setUp({ enterprise: true, grafanaVersion }, { ON: 'true', TTL: 'soon' });
    const applied = async (caching: object) => {
      repo.declare([source('a', { caching })]);
      await repo.expectConverges();
      return org.caching('a');
    };
    expect(await applied({ enabled: '${ON}', ttlQueries: '1m30s' })).toEqual({
      enabled: true,
      useDefaultTTL: false,
      ttlQueriesMs: 90_000,
      ttlResourcesMs: 300_000,
    });
    expect(await applied({ enabled: true })).toMatchObject({ enabled: true, useDefaultTTL: true });
    expect(await applied({ enabled: false, ttlQueries: '1m' })).toMatchObject({ enabled: false });
    repo.declare([source('a', { caching: { ttlQueries: '${TTL}' } })]);
    expect(await repo.json('plan')).toMatchObject({ code: 1, codes: ['bad-value'] });
  },
);

it('a uid that comes from a secret shows in no request', async () => {
  const { repo } = await setUp({ enterprise: true });
  repo.write('datasources/uid.txt', 'a-hidden-uid');
  repo.declare([source('a', { uid: '$__file{uid.txt}', permissions: [], labelRules: [], caching: { enabled: true } })]);
  const { all } = await repo.expectConverges('--verbose');
  expect(all).toContain('/cache');
  expect(all).not.toContain('a-hidden');
});

it('values that come from files are masked, and skipping them shows no change', async () => {
  const { repo, org } = await setUp({ enterprise: true });
  org.addTeam('a-hidden-team');
  repo.write('datasources/team.txt', 'a-hidden-team');
  repo.write('datasources/rule.txt', '{ a="a-hidden-label" }');
  const team = '$__file{team.txt}';
  repo.declare([
    source('a', {
      permissions: [{ team, permission: 'Query' }],
      labelRules: [{ team, rules: ['$__file{rule.txt}', '{}'] }],
    }),
  ]);
  const created = await repo.expectConverges();
  await repo.expectNoChanges('--skip-secrets');
  repo.declare([source('a', { permissions: [], labelRules: [] })]);
  expect(created.all + (await repo.expectConverges()).all).not.toContain('a-hidden');
});

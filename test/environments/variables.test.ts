import { describe, expect, it } from 'vitest';
import { Declarations } from '../../src/reconcile/fleet/declarations.js';
import { withFleet } from '../../src/reconcile/fleet/fleet.js';
import { variablesNeeded } from '../../src/reconcile/fleet/variables-needed.js';
import { FINGERPRINT_KEY, setUp, source } from '../support/cli.js';
import { stored, told, twoStages } from './support.js';

const SECRETS = { PW_dev: 'canary-of-dev', PW_prod: 'canary-of-prod', GRAFSYNC_FINGERPRINT_KEY: FINGERPRINT_KEY };
const withPassword = (password: string, fields = {}) => source('a', { secureJsonData: { password }, ...fields });

describe('a name built from variables', () => {
  it('gives each workspace its own secret, also through a plan saved without secrets', async () => {
    const { repo, dev, prod } = await twoStages();
    repo.declare([withPassword('${PW_${STAGE}}'), source('b', { user: '${PW_${STAGE}}' })]);
    expect((await repo.run('plan --skip-secrets --out plan.json')).code).toBe(0);
    const applied = await repo.json('apply --plan plan.json', SECRETS);
    expect(applied.code, applied.all).toBe(0);
    expect(applied.all + repo.read('plan.json')).not.toContain('canary');
    expect(stored(dev, 'a').secureJsonData.password).toBe('canary-of-dev');
    expect(stored(prod, 'a').secureJsonData.password).toBe('canary-of-prod');
    await repo.expectNoChanges('', SECRETS);
  });

  it("masks what is a secret only in an unselected workspace's override", async () => {
    const { repo } = await twoStages(SECRETS);
    const overrides = { prod: { secureJsonData: { password: '${PW_${STAGE}}' } } };
    repo.declare([source('a', { user: '${PW_prod}', database: '${PW_dev}', overrides })]);
    const { all } = await repo.json('plan -w dev');
    expect(all).not.toContain('canary-of-prod');
    expect(all).toContain('canary-of-dev');
  });

  it('prints no secret that it is built from', async () => {
    const { repo } = await twoStages({ TENANT: 'canary' });
    repo.declare([withPassword('${TENANT}', { user: '${USER_${TENANT}}' })]);
    const result = await repo.json('plan');
    expect(told(repo, result)).toEqual([expect.stringContaining('USER_${TENANT} is not set')]);
    expect(result.all).not.toContain('canary');
  });

  it.each([
    ['${GRAFANA_${KIND}}', 'credential-exposed'],
    ['${X_${DEV_TOKEN}}', 'credential-exposed'],
    ['${KEY_prod}', 'credential-exposed'],
    ['${X_${SPACED}}', 'bad-reference'],
    ['${X_${A:-$__file{f}}}', 'bad-reference'],
    ['${X_${STAGE}', 'bad-reference'],
  ])('refuses %s', async (user, code) => {
    const { repo, configure } = await twoStages({ KIND: 'TOKEN', SPACED: 'a b' });
    configure({ inProd: { token: '${KEY_${STAGE}}' } });
    repo.declare([source('a', { user })]);
    expect((await repo.json('validate')).codes).toEqual([code]);
  });
});

describe('vars', () => {
  it('are shared, also without workspaces', async () => {
    const { repo, org } = await setUp({}, { WHO: 'environment' });
    repo.write('grafsync.yaml', { vars: { WHO: 'shared' } });
    repo.declare([source('a', { user: '${WHO}' })]);
    await repo.expectConverges();
    expect(stored(org, 'a').user).toBe('shared');
  });

  it.each(['${PW_prod}', '$PW_prod', '$__ssm{/pw}'])('never make %s a password', async (PW) => {
    const { repo, configure, prod } = await twoStages(SECRETS);
    configure({ shared: { PW: 'plain' }, prodVars: { PW } });
    repo.declare([withPassword('${PW}')]);
    const applied = await repo.json('apply --yes');
    expect([applied.code, prod.all()]).toEqual([1, []]);
    expect(told(repo, applied)).toContainEqual(expect.stringMatching(/^prod unexpanded-var \[PW: .* be the secret/));
  });

  const staged = ['a', 'b', 'c'].map((uid) => source(uid, { url: 'http://${STAGE}.example' }));

  it('may not be blank', async () => {
    const { repo, configure } = await twoStages();
    configure({ prodVars: { STAGE: null } });
    repo.declare(staged);
    expect(told(repo, await repo.json('plan'))).toEqual([expect.stringMatching(/^prod bad-value \[STAGE: null\]/)]);
  });

  it('give one message when misspelt, with a suggestion', async () => {
    const { repo, configure } = await twoStages();
    configure({ prodVars: { STAGE: undefined, STAGEE: 'prod' } });
    repo.declare(staged);
    expect(told(repo, await repo.json('plan'))).toEqual([
      expect.stringMatching(/^prod unset-variable .*STAGE is not set. Did you mean "STAGEE".*2 more places/),
    ]);
    const warned = [expect.stringMatching(/^prod inconsistent-var .*"dev".*Did you mean "STAGEE"/)];
    expect(told(repo, await repo.json('validate'))).toEqual(warned);
    expect(told(repo, await repo.json('plan', { STAGE: 'dev' }))).toEqual(warned);
  });

  it('give one message when the settings miss them too', async () => {
    const { repo, configure } = await twoStages();
    configure({ prodVars: { STAGE: undefined }, inProd: { token: '${TOKEN_${STAGE}}' } });
    repo.declare(staged);
    expect(await repo.json('plan')).toMatchObject({ code: 1, codes: ['unset-variable'] });
  });

  it('may be left to a default in some workspaces', async () => {
    const { repo, configure } = await twoStages();
    configure({ prodVars: { WAIT: 120 } });
    repo.declare([source('a', { jsonData: { timeout: '${WAIT:-30}' } })]);
    expect((await repo.json('validate')).codes).toEqual([]);
  });
});

it('variablesNeeded lists what each workspace takes from the environment', async () => {
  const { repo } = await twoStages();
  repo.declare([
    withPassword('${PW_${STAGE}}', {
      url: 'http://${HOST}:${PORT:-80}/${STAGE}',
      overrides: { prod: { url: 'http://prod', user: '${PW_dev}' } },
    }),
    source('x', {
      forEach: 'accounts',
      workspaces: ['prod'],
      secureJsonData: { a: '${K_${each.name}}', b: '$__ssm{/${TEAM}/${each.id}}', c: '${C_${TEAM}}' },
    }),
  ]);
  const options = { cwd: repo.dir, env: {} };
  const { result } = await withFleet(options, (fleet) => {
    const declarations = new Declarations(fleet, options);
    return fleet.each((workspace) => variablesNeeded(workspace, fleet, declarations));
  });
  const brief = ({ name, isSecret, isOptional, isForConnection }) =>
    [name, isSecret && 'secret', isOptional && 'optional', isForConnection && 'connection'].filter(Boolean).join(' ');
  expect(result.map((needed) => needed.map(brief))).toEqual([
    ['DEV_TOKEN secret connection', 'HOST', 'PORT optional', 'PW_dev secret'],
    [
      'C_${TEAM} secret',
      'K_payments secret',
      'K_search secret',
      'PROD_TOKEN secret connection',
      'PW_dev secret',
      'PW_prod secret',
      'TEAM',
    ],
  ]);
});

import { describe, expect, it } from 'vitest';
import type { Change } from '../../src/model/report.js';
import { FINGERPRINT_KEY, isWrite, setUp, source } from '../support/cli.js';
import { setUpWithStores, storedPasswords, withPasswords } from './support.js';

const KEYED = { GRAFSYNC_FINGERPRINT_KEY: FINGERPRINT_KEY };
const NO_KEY = { GRAFSYNC_FINGERPRINT_KEY: undefined };

/** By uid, such as "update password:rotated". */
function verdicts({ changes }: { changes: Change[] }) {
  return Object.fromEntries(
    changes.map(({ uid, action, reasons, secrets }) => [
      uid,
      [action, ...reasons, ...secrets.map(({ key, reason }) => `${key}:${reason}`)].join(' '),
    ]),
  );
}

const each = (uids: string, verdict: string) => Object.fromEntries(uids.split(' ').map((uid) => [uid, verdict]));

describe('rotation', () => {
  it("is seen from a store's version, without a key", async () => {
    const { repo, org, sandbox, secretsManager, ssm, vault } = await setUpWithStores();
    const store = (value: string) => {
      secretsManager.put('db', { a: value, b: 'other' });
      ssm.put('/db', value);
      // A parameter that is deleted and made again is at version 1 once more.
      ssm.remove('/remade');
      ssm.put('/remade', value);
      vault.put('secret/db', { a: value });
    };
    const passwords = {
      sm: '$__secretsmanager{db#a}',
      ssm: '$__ssm{/db}',
      remade: '$__ssm{/remade}',
      vault: '$__vault{kv:secret/db:a}',
    };
    const all = Object.keys(passwords).join(' ');
    store('old');
    repo.declare(withPasswords(passwords));
    expect(verdicts(await repo.expectConverges())).toEqual(each(all, 'create password:new'));

    sandbox.requests.length = 0;
    expect(await repo.json('apply --yes', KEYED)).toMatchObject({ code: 0, changes: [] });
    expect(sandbox.requests.filter(isWrite)).toEqual([]);

    store('new');
    expect((await repo.run('drift')).code).toBe(2);
    expect(verdicts(await repo.expectConverges())).toEqual(each(all, 'update password:rotated'));
    expect(storedPasswords(org)).toEqual(each(all, 'new'));

    repo.declare(withPasswords({ ...passwords, sm: '$__secretsmanager{db#b}', ssm: 'Bearer $__ssm{/db}' }));
    expect(verdicts(await repo.json('plan'))).toEqual(each('sm ssm', 'update password:rotated'));
  });

  it('is seen from a keyed fingerprint for any other secret', async () => {
    const { repo, org, sandbox, ssm, vault } = await setUpWithStores(KEYED);
    ssm.put('/fixed', 'fixed');
    const store = (value: string) => {
      repo.env.PASSWORD = value;
      repo.write('datasources/password.txt', value);
      vault.put('legacy/db', { a: value });
      repo.declare(
        withPasswords({
          env: '$PASSWORD',
          file: '$__file{password.txt}',
          kv1: '$__vault{kv:legacy/db:a}',
          literal: value,
          mixed: '$__ssm{/fixed}$PASSWORD',
        }),
      );
    };
    const all = 'env file kv1 literal mixed';
    store('old');
    await repo.expectConverges();
    const fingerprints = org.all().map(({ jsonData }) => JSON.parse(jsonData.grafsync as string).secrets.password);
    expect(new Set(fingerprints).size).toBe(5);

    sandbox.requests.length = 0;
    expect(await repo.json('apply --yes')).toMatchObject({ code: 0, changes: [] });
    expect(sandbox.requests.filter(isWrite)).toEqual([]);

    store('new');
    expect(verdicts(await repo.expectConverges())).toEqual(each(all, 'update password:rotated'));
    expect(storedPasswords(org)).toEqual({ ...each(all, 'new'), mixed: 'fixednew' });
  });

  it('is not seen without the key, so every apply sends the secret', async () => {
    const { repo, org } = await setUp({}, { PASSWORD: 'old', ...KEYED });
    repo.declare(withPasswords({ a: '$PASSWORD' }));
    await repo.expectConverges();

    const rotated = { PASSWORD: 'new', ...NO_KEY };
    expect((await repo.run('drift', rotated)).code).toBe(0);
    const applied = await repo.expectConverges('', rotated);
    expect(verdicts(applied)).toEqual({ a: 'refresh password:untracked' });
    expect(applied.codes).toContain('untracked-secrets');
    expect(storedPasswords(org)).toEqual({ a: 'new' });

    // The old fingerprint must not vouch for what the run without the key sent.
    expect(verdicts(await repo.expectConverges())).toEqual({ a: 'adopt fingerprint-missing password:replaced' });
    expect(storedPasswords(org)).toEqual({ a: 'old' });
  });

  it('refuses a short key, and sends the secrets again under a changed one', async () => {
    const { repo, org } = await setUp({}, { PASSWORD: 'old', ...KEYED });
    repo.declare(withPasswords({ a: '$PASSWORD' }));
    const short = await repo.json('apply --yes', { GRAFSYNC_FINGERPRINT_KEY: 'x'.repeat(31) });
    expect(short).toMatchObject({ code: 1, codes: ['short-fingerprint-key'] });
    expect(org.all()).toEqual([]);

    await repo.expectConverges();
    const changed = { PASSWORD: 'new', GRAFSYNC_FINGERPRINT_KEY: 'x'.repeat(32) };
    expect((await repo.run('drift', changed)).code).toBe(0);
    expect(verdicts(await repo.expectConverges('', changed))).toEqual({
      a: 'adopt fingerprint-key-changed password:replaced',
    });
    expect(storedPasswords(org)).toEqual({ a: 'new' });
  });

  it('gives each reason, and clears only what it had set', async () => {
    const { repo, org } = await setUp({}, { PASSWORD: 'ours', ...KEYED });
    const secureJsonData = { password: '$PASSWORD' };
    const ignoring = source('ignoring', { secureJsonData, ignore: ['jsonData.timeout'] });
    const seeded = source('seeded', { secureJsonData, ignore: ['secureJsonData.password'] });
    const kept = [...withPasswords(each('missing saved', '$PASSWORD')), ignoring, seeded];
    repo.declare([
      ...kept,
      source('added'),
      source('by-hand'),
      ...withPasswords(each('dropped released', '$PASSWORD')),
    ]);
    await repo.expectConverges();
    expect(org.get('seeded')?.secureJsonData).toEqual({ password: 'ours' });

    org.put({ uid: 'missing', secureJsonData: {} });
    for (const uid of ['saved', 'ignoring', 'seeded', 'by-hand'])
      org.put({ uid, version: 2, secureJsonData: { password: 'theirs' } });
    org.put({ uid: 'dropped', secureJsonData: { password: 'ours', other: 'theirs' } });
    org.put({ ...source('unmarked'), secureJsonData: { password: 'theirs' } });
    repo.declare([
      ...kept,
      ...withPasswords(each('added unmarked', '$PASSWORD')),
      source('by-hand', { user: 'changed' }),
      source('dropped'),
      source('released', { ignore: ['secureJsonData.password'] }),
    ]);

    const { stdout } = await repo.run('plan');
    for (const reason of ['new', 'missing in Grafana', 'saved outside git', 'removed']) {
      expect(stdout).toContain(`secureJsonData.password (${reason})`);
    }
    const applied = await repo.expectConverges();
    expect(verdicts(applied)).toEqual({
      added: 'update password:new',
      missing: 'update password:missing-in-grafana',
      saved: 'update password:saved-outside-git',
      ignoring: 'refresh password:saved-outside-git',
      dropped: 'update password:removed',
      'by-hand': 'update',
      unmarked: 'adopt no-marker password:replaced',
    });
    expect(applied.codes).toContain('saved-outside-git');
    expect(storedPasswords(org)).toMatchObject({
      ...each('added missing saved ignoring unmarked released', 'ours'),
      ...each('seeded by-hand', 'theirs'),
    });
    expect(org.get('dropped')?.secureJsonData.password).toBeFalsy();
    expect(org.get('dropped')?.secureJsonData.other).toBe('theirs');
  });
});

describe('--skip-secrets and saved plans', () => {
  const NO_ACCESS = { PASSWORD: undefined, OPTIONAL: undefined, VAULT_TOKEN: undefined, ...NO_KEY };

  async function setUpSecrets() {
    const context = await setUpWithStores({ PASSWORD: 'first', STAGE: 'prod', HOST: 'one.example', ...KEYED });
    const { repo, ssm, secretsManager, vault } = context;
    const store = (value: string) => {
      for (const name of ['/prod/db', '/test/db']) ssm.put(name, value);
      secretsManager.put('db', { user: `user-${value}` });
      vault.put('secret/db', { a: value });
      repo.write('datasources/password.txt', value);
      repo.env.PASSWORD = value;
    };
    const declare = (passwords: Record<string, string> = {}) =>
      repo.declare([
        source('fields', { user: '$__secretsmanager{db#user}', url: 'http://me:${PASSWORD}@${HOST}' }),
        ...withPasswords({
          env: 'Bearer $PASSWORD',
          file: '$__file{password.txt}',
          ssm: '$__ssm{/${STAGE}/db}',
          fallback: '${OPTIONAL:-$__vault{kv:secret/db:a}}',
          ...passwords,
        }),
      ]);
    store('first');
    declare();
    return { ...context, store, declare };
  }

  it('compares which keys are set and the version, and reads no store', async () => {
    const { repo, org, aws, vault, store } = await setUpSecrets();
    await repo.expectConverges();
    store('second');
    repo.write('datasources/password.txt', '');
    aws.calls.length = vault.requests.length = 0;
    expect(await repo.json('drift --skip-secrets', NO_ACCESS)).toMatchObject({ code: 0, changes: [] });

    org.put({ uid: 'env', secureJsonData: {} });
    org.put({ uid: 'ssm', version: 2 });
    org.put({ uid: 'fields', database: 'edited' });
    const drifted = await repo.json('drift --skip-secrets', NO_ACCESS);
    expect(verdicts(drifted)).toEqual({
      env: 'update password:missing-in-grafana',
      ssm: 'update password:saved-outside-git',
      fields: 'update',
    });
    expect(drifted.all).not.toContain('first');
    expect([...aws.calls, ...vault.requests]).toEqual([]);
  });

  it.each(['--skip-secrets', ''])('applies a plan saved with "%s" after a rotation', async (flag) => {
    const { repo, org, store } = await setUpSecrets();
    for (const value of ['second', 'third']) {
      expect((await repo.run(`plan ${flag} --out plan.json`, flag ? NO_ACCESS : {})).code).toBe(0);
      store(value);
      expect(await repo.json('apply --plan plan.json')).toMatchObject({ code: 0 });
      expect(storedPasswords(org)).toEqual({ ...each('file ssm fallback', value), env: `Bearer ${value}` });
      expect(org.get('fields')).toMatchObject({ user: `user-${value}`, url: `http://me:${value}@one.example` });
    }
    await repo.expectNoChanges();
  });

  it('refuses a saved plan once a reference, or the text around it, has changed', async () => {
    const { repo, org, declare } = await setUpSecrets();
    await repo.run('plan --skip-secrets --out plan.json', NO_ACCESS);
    declare({ env: 'Token $PASSWORD', file: '$PASSWORD', fallback: '${OPTIONAL:-$__ssm{/prod/db}}' });

    const { code, all } = await repo.run('apply --plan plan.json', { STAGE: 'test', HOST: 'two.example' });
    expect(code).toBe(1);
    expect(all).toContain('the desired state changed (env, fallback, fields, file, ssm)');
    expect(org.all()).toEqual([]);
  });
});

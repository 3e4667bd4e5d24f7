import { describe, expect, it } from 'vitest';
import { FakeVault } from '../support/fake-vault.js';
import { errorsByLine, setUpWithStores, storedPasswords, withPasswords } from './support.js';

async function setUpOneSecret() {
  const context = await setUpWithStores({ VAULT_ADDR: undefined, VAULT_TOKEN: undefined });
  context.vault.put('secret/db', { password: 'value' });
  context.repo.declare(withPasswords({ a: '$__vault{kv:secret/db:password}' }));
  return context;
}

describe('Vault and OpenBao', () => {
  it('reads KV v1 and v2, also from mounts with slashes, in a namespace', async () => {
    const { repo, org, vault } = await setUpWithStores({ VAULT_NAMESPACE: 'team/a' });
    vault.namespace = 'team/a';
    vault.mounts.set('teams/new/', 2).set('teams/old/', 1);
    const paths = ['secret/db', 'secret/data/a b?c:é', 'legacy/db', 'teams/new/x/db', 'teams/old/data/db'];
    for (const path of paths) vault.put(path, { password: `at ${path}` });
    const byUid = (value: (path: string) => string) =>
      Object.fromEntries(paths.map((path, at) => [`s${at}`, value(path)]));
    repo.declare(withPasswords(byUid((path) => `$__vault{kv:${path}:password}`)));

    await repo.expectConverges();
    expect(storedPasswords(org)).toEqual(byUid((path) => `at ${path}`));
  });

  it('takes the first segment for the mount where it may not ask', async () => {
    const { repo, org, vault } = await setUpWithStores();
    vault.denied.push('sys/');
    vault.put('secret/db', { password: 'two' });
    vault.put('legacy/db', { password: 1 });
    repo.declare(withPasswords({ a: '$__vault{kv:secret/db:password}', b: '$__vault{kv:legacy/db:password}' }));

    await repo.expectConverges();
    expect(storedPasswords(org)).toEqual({ a: 'two', b: '1' });
  });

  it('reads the BAO_ variables, and the token that a login left', async () => {
    const { repo, vault } = await setUpOneSecret();
    vault.namespace = 'ns';
    const bao = { BAO_ADDR: `${vault.url}/`, BAO_NAMESPACE: 'ns' };
    await repo.expectConverges('', { ...bao, BAO_TOKEN: vault.token, VAULT_TOKEN: 'for-another-server' });
    repo.write('.vault-token', `${vault.token}\n`);
    await repo.expectNoChanges('', bao);
  });

  it("never sends one server's token to another", async () => {
    const { repo, vault } = await setUpOneSecret();
    const other = await FakeVault.start();
    const { all } = await repo.run('plan', { VAULT_ADDR: other.url, BAO_ADDR: vault.url, BAO_TOKEN: vault.token });
    expect(all).toContain('VAULT_TOKEN is not set');
    expect(other.requests).toEqual([]);
  });

  it('says which variable is missing', async () => {
    const { repo } = await setUpOneSecret();
    expect((await repo.run('plan')).stderr).toContain('VAULT_ADDR is not set');
  });

  it('repeats what may pass, and blames each failure on its own line', async () => {
    const { repo, vault } = await setUpWithStores();
    vault.mounts.set('teams/ours/', 2);
    for (const path of ['secret/db', 'secret/flaky', 'teams/ours/db']) vault.put(path, { a: 'value' });
    vault.put('secret/deleted', null);
    const flaky = [{ status: 429, body: '' }, 'drop' as const];
    const canned = {
      sealed: { status: 503, body: '' },
      moved: { status: 307, body: '' },
      page: { status: 200, body: '<' },
    };
    vault.intercept = (path) => (path === 'secret/data/flaky' ? flaky.pop() : canned[path.replace('secret/data/', '')]);
    const problems = {
      'teams/theirs/db:a': /denied access/,
      'secret/db:b': /no key "b"/,
      'secret/data/db:a': /no such secret/,
      'secret/deleted:a': /no such secret/,
      'secret/sealed:a': /sealed/,
      'secret/moved:a': /active node/,
      'secret/page:a': /not Vault's JSON/,
    };
    const paths = [...Object.keys(problems), 'teams/ours/db:a', 'secret/flaky:a'];
    repo.declare(withPasswords(Object.fromEntries(paths.map((path, at) => [`s${at}`, `$__vault{kv:${path}}`]))));

    expect(errorsByLine(repo, (await repo.json('plan')).report)).toEqual(
      Object.fromEntries(
        Object.entries(problems).map(([path, why]) => [`password: $__vault{kv:${path}}`, expect.stringMatching(why)]),
      ),
    );
  });
});

import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it, vi } from 'vitest';
import { FakeVault } from '../support/fake-vault.js';
import { HAS_OPENSSL, selfSigned, tlsFront } from '../support/tls-front.js';
import { errorsByLine, setUpWithStores, storedPasswords, withPasswords } from './support.js';

async function setUpOneSecret() {
  const context = await setUpWithStores({ VAULT_ADDR: undefined, VAULT_TOKEN: undefined });
  context.vault.put('secret/db', { password: 'value' });
  context.repo.declare(withPasswords({ a: '$__vault{kv:secret/db:password}' }));
  return context;
}

describe('Vault and OpenBao', () => {
  it('reads KV v1 and v2, also from mounts with slashes, in a namespace and its child', async () => {
    const { repo, org, vault } = await setUpWithStores({ VAULT_NAMESPACE: 'team/a' });
    vault.namespace = 'team/a';
    vault.mounts.set('teams/new/', 2).set('teams/old/', 1).set('child/kv/', 2);
    const paths = [
      'secret/db',
      'secret/data/a b?c:é',
      'legacy/db',
      'teams/new/x/db',
      'teams/old/data/db',
      'child/kv/db',
    ];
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
    expect([...other.tokens]).toEqual([undefined]);
  });

  it('reads through an Agent without a token, at a port or a socket', async () => {
    const { repo, vault } = await setUpOneSecret();
    vault.isAgent = true;
    await repo.expectConverges('', { VAULT_ADDR: vault.url });

    const agent = await FakeVault.start(join(repo.dir, 'agent.sock'));
    agent.isAgent = true;
    agent.put('secret/db', { password: 'value' });
    vault.requests.length = 0;
    await repo.expectConverges('', { VAULT_ADDR: vault.url, VAULT_AGENT_ADDR: agent.url });
    expect(vault.requests).toEqual([]);
  });

  it.skipIf(!HAS_OPENSSL)('presents a certificate, and adds authorities to the extra ones of Node', async () => {
    const { repo, vault } = await setUpOneSecret();
    const client = selfSigned('ci');
    const front = await tlsFront(vault.url, { clientCa: client.cert });
    const files = {
      'cas/deep/vault.pem': front.ca,
      'cas/README': 'no PEM',
      'ci.crt': client.cert,
      'ci.key': client.key,
    };
    for (const [path, text] of Object.entries(files)) repo.write(path, text);
    Object.assign(repo.env, vault.env, {
      VAULT_ADDR: front.url,
      VAULT_CLIENT_CERT: 'ci.crt',
      VAULT_CLIENT_KEY: 'ci.key',
    });

    expect((await repo.run('plan')).stderr).toContain('with VAULT_CACERT or VAULT_CAPATH');
    await repo.expectConverges('', { VAULT_CAPATH: 'cas' });
    await repo.expectNoChanges('', { VAULT_CACERT: 'ci.crt', NODE_EXTRA_CA_CERTS: 'cas/deep/vault.pem' });
    expect(await repo.json('plan', { VAULT_CACERT: 'gone.pem' })).toMatchObject({ codes: ['store-failed'] });
  });

  it.each([
    ['names no pause', {}],
    ['names the pause', { 'retry-after': '1' }],
  ])('loses none of 100 secrets to a quota of 60 a second that %s', async (_, headers) => {
    const { repo, vault } = await setUpWithStores();
    const uids = Array.from({ length: 100 }, (_unused, number) => `s${number}`);
    for (const uid of uids) vault.put(`secret/${uid}`, { a: uid });
    repo.declare(withPasswords(Object.fromEntries(uids.map((uid) => [uid, `$__vault{kv:secret/${uid}:a}`]))));
    const admitted: number[] = [];
    vault.intercept = () => {
      if (Date.now() - (admitted.at(-60) ?? 0) < 1000) return { status: 429, headers, body: '' };
      admitted.push(Date.now());
      return undefined;
    };
    expect(await repo.json('plan')).toMatchObject({ code: 0, changes: { length: 100 } });
  });

  it('keeps the pause that Vault asks for, until it is interrupted', async () => {
    const { repo, vault } = await setUpOneSecret();
    vault.intercept = () => ({ status: 429, headers: { 'retry-after': '119' }, body: '' });
    const run = repo.start('plan', vault.env);
    await vi.waitUntil(() => vault.requests.length > 0, 30_000);
    await sleep(700);
    run.child.kill('SIGINT');
    expect(await run.finished).toMatchObject({ code: 1, stderr: expect.stringContaining('interrupted') });
    expect(vault.requests).toHaveLength(1);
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
      destroyed: { status: 404, body: { data: { data: null, metadata: { destroyed: true } } } },
      'legacy/leased': { status: 200, body: { lease_id: 'legacy/leased/1', data: { a: 'value' } } },
      later: { status: 429, headers: { 'retry-after': '3600' }, body: '' },
      page: { status: 200, body: '<' },
    };
    vault.intercept = (path) => (path === 'secret/data/flaky' ? flaky.pop() : canned[path.replace('secret/data/', '')]);
    const problems = {
      'teams/theirs/db:a': /denied access/,
      'secret/db:b': /no key "b"/,
      'secret/data/db:a': /no such secret/,
      'secret/deleted:a': /^secret-not-found.*was deleted.*undelete/,
      'secret/destroyed:a': /was destroyed/,
      'legacy/leased:a': /dynamic secret/,
      'secret/later:a': /pause of 3600 s/,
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

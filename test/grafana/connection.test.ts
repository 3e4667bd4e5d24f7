import { spawnSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { Repo, sandboxForTest, setUp, source } from '../support/cli.js';
import { tunnellingProxy } from '../support/tls-front.js';

it('works under a sub-path with basic auth', async () => {
  const { repo, sandbox } = await setUp(
    { subPath: '/grafana' },
    { GRAFANA_TOKEN: undefined, GRAFANA_AUTH: 'admin:admin' },
  );
  repo.declare([source('a')]);
  expect((await repo.expectConverges(`--url ${sandbox.url}/`)).actions).toEqual(['create a']);
});

it('trusts a private authority only when told to, also through HTTPS_PROXY unless NO_PROXY says otherwise', async ({
  skip,
}) => {
  const repo = new Repo();
  const flags =
    'req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out ca.pem -days 2 -subj /CN=test -addext subjectAltName=IP:127.0.0.1';
  skip(spawnSync('openssl', flags.split(' '), { cwd: repo.dir }).status !== 0, 'openssl is not installed');
  const sandbox = await sandboxForTest({ tls: { key: repo.read('key.pem'), cert: repo.read('ca.pem') } });
  Object.assign(repo.env, { GRAFANA_URL: sandbox.url, GRAFANA_TOKEN: sandbox.token });
  repo.declare([source('a')]);

  expect(await repo.json('plan')).toMatchObject({
    code: 1,
    codes: ['tls'],
    stderr: expect.stringContaining('--ca-cert'),
  });
  await repo.expectConverges('--ca-cert ca.pem');
  const proxy = await tunnellingProxy();
  await repo.expectNoChanges('', {
    GRAFANA_CA_CERT: 'ca.pem',
    HTTPS_PROXY: proxy.url,
    NO_PROXY: 'example.com,127.0.0.1',
  });
  expect(proxy.targets).toEqual([]);
  await repo.expectNoChanges('', { GRAFANA_CA_CERT: 'ca.pem', HTTPS_PROXY: proxy.url });
  expect(proxy.targets).toContain(new URL(sandbox.url).host);
});

describe('errors say what to do', () => {
  it.each([
    [{ GRAFANA_URL: undefined }, 'no-url', 'GRAFANA_URL'],
    [{ GRAFANA_URL: 'grafana.example' }, 'bad-url', 'https://'],
    [{ GRAFANA_URL: 'http://admin:hunter2@127.0.0.1' }, 'bad-url', 'must not hold a user or password'],
    [{ GRAFANA_TOKEN: undefined }, 'no-credential', 'GRAFANA_TOKEN'],
    [{ GRAFANA_TOKEN: 'hunter2\nx-evil' }, 'bad-credential', 'line break'],
    [{ GRAFANA_TOKEN: 'hunter2' }, 'unauthorized', 'token or password is right'],
    [{ GRAFANA_CA_CERT: 'missing.pem' }, 'bad-ca-cert', 'does not exist'],
  ])('%o', async (env, code, advice) => {
    const { repo } = await setUp({}, env);
    repo.declare([source('a')]);
    const result = await repo.json('plan');
    expect(result).toMatchObject({ code: 1, codes: [code], stderr: expect.stringContaining(advice) });
    expect(result.all).not.toContain('hunter2');
  });

  it('for an expired token, a missing role, a wrong path, a blocked network and a server that is down', async () => {
    const { repo, sandbox } = await setUp();
    repo.declare([source('a')]);
    const expired = sandbox.addToken();
    sandbox.expireToken(expired);
    expect((await repo.run('plan', { GRAFANA_TOKEN: expired })).stderr).toContain('has expired');
    expect((await repo.run('apply --yes', { GRAFANA_TOKEN: sandbox.addToken({ role: 'Viewer' }) })).stderr).toContain(
      'Admin role',
    );
    expect((await repo.run('plan', { GRAFANA_URL: `${sandbox.url}/wrong` })).stderr).toContain('sub-path');
    sandbox.intercept(() => ({ kind: 'reply', status: 403, body: 'Forbidden' }));
    expect((await repo.run('plan')).stderr).toContain('network access control');
    await sandbox.close();
    expect(await repo.json('plan')).toMatchObject({ code: 1, codes: ['unreachable'] });
  });

  it('without repeating a credential that was given as a flag', async () => {
    const { code, stderr } = await new Repo().run('plan --token=hunter2');
    expect({ code, stderr }).toEqual({ code: 1, stderr: expect.stringMatching(/^error: unknown option '--token'\n/) });
  });
});

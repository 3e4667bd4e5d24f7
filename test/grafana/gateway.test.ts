import { createPrivateKey } from 'node:crypto';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { connect } from '../../src/index.js';
import { errorsByLine, setUpWithStores } from '../secrets/support.js';
import { Repo, sandboxForTest, setUp, source } from '../support/cli.js';
import { HAS_OPENSSL, selfSigned, tlsFront, tunnellingProxy } from '../support/tls-front.js';

const GATEWAY_KEY = 'gateway-key-7f3a9c41d2';

describe.skipIf(!HAS_OPENSSL)('behind a gateway that wants a header and a certificate', () => {
  async function setUpGateway() {
    const context = await setUpWithStores();
    const client = selfSigned('ci');
    const front = await tlsFront(context.sandbox.url, { clientCa: client.cert, headers: { 'x-key': GATEWAY_KEY } });
    const { repo } = context;
    for (const [path, pem] of Object.entries({ 'ca.pem': front.ca, 'ci.crt': client.cert, 'ci.key': client.key })) {
      repo.write(path, pem);
    }
    Object.assign(repo.env, { GRAFANA_URL: front.url, GRAFANA_CA_CERT: 'ca.pem' });
    repo.declare([source('a')]);
    const env = {
      GRAFANA_HTTP_HEADERS: JSON.stringify({ 'X-Key': GATEWAY_KEY }),
      GRAFANA_TLS_CERT: 'ci.crt',
      GRAFANA_TLS_KEY: 'ci.key',
    };
    return { ...context, client, front, env };
  }

  it('connects with variables, as paths or as PEM text, and also through a proxy', async () => {
    const { repo, front, client, env } = await setUpGateway();
    await repo.expectConverges('', env);

    const proxy = await tunnellingProxy();
    front.seen.length = 0;
    await repo.expectNoChanges('', {
      GRAFANA_HTTP_HEADERS: JSON.stringify({ 'X-Key': GATEWAY_KEY, 'Proxy-Authorization': 'Bearer for-the-gateway' }),
      GRAFANA_TLS_CERT: client.cert,
      GRAFANA_TLS_KEY: client.key,
      HTTPS_PROXY: proxy.url,
    });
    expect(proxy.targets).toContain(new URL(front.url).host);
    expect(JSON.stringify(proxy.headers)).not.toMatch(/gateway/);
    expect(front.seen[0]).toMatchObject({ client: 'ci', headers: { 'proxy-authorization': 'Bearer for-the-gateway' } });
  });

  it('takes references of every kind, and paths from where grafsync.yaml is', async () => {
    const { repo, front, client, sandbox, ssm, secretsManager, vault } = await setUpGateway();
    ssm.put('/key', GATEWAY_KEY);
    vault.put('secret/tls', { cert: client.cert });
    secretsManager.put('tls', { key: client.key });
    repo.write('conf/key.txt', `${GATEWAY_KEY}\n`);
    repo.write('conf/prod.pem', client.cert + client.key);
    repo.declare([source('a', { name: 'A ${STAGE}' })]);
    const env = { TOKEN: sandbox.token, KEY: GATEWAY_KEY, PEM: client.key };

    for (const [header, clientCert, clientKey] of [
      ['$__ssm{/key}', '$__vault{kv:secret/tls:cert}', '$__secretsmanager{tls#key}'],
      ['$__file{key.txt}', '${STAGE}.pem', '${STAGE}.pem'],
      ['${KEY}', client.cert, '$__env{PEM}'],
    ]) {
      const gateway = { headers: { 'X-Key': header }, clientCert, clientKey };
      repo.write('conf/grafsync.yaml', {
        sources: ['../datasources'],
        workspaces: { prod: { url: front.url, token: '${TOKEN}', vars: { STAGE: 'prod' }, ...gateway } },
      });
      await repo.expectConverges('--strict --config conf/grafsync.yaml', env);
    }
  });

  it('keeps the variables from every workspace but the one at GRAFANA_URL', async () => {
    const { repo, front, env, sandbox, client } = await setUpGateway();
    const open = await tlsFront(sandbox.url);
    const strict = await tlsFront(sandbox.url, { clientCa: client.cert });
    repo.write('ca.pem', front.ca + open.ca + strict.ca);
    const at = ({ url }: { url: string }) => ({ url, token: '${TOKEN}' });
    repo.write('grafsync.yaml', { workspaces: { own: at(front), open: at(open), strict: at(strict) } });

    const { report } = await repo.json('list', { ...env, TOKEN: sandbox.token });
    expect(report.workspaces.map(({ name }) => name)).toEqual(['own', 'open']);
    expect(new Set(open.seen.map(({ headers }) => headers['x-key']))).toEqual(new Set([undefined]));
    expect(report.diagnostics).toMatchObject([
      { workspace: 'strict', message: expect.stringContaining('wants a client certificate') },
    ]);
  });

  it('says what the gateway may be missing', async () => {
    const { repo, env } = await setUpGateway();
    const stranger = selfSigned('stranger');
    expect((await repo.run('plan', { ...env, GRAFANA_HTTP_HEADERS: '' })).stderr).toContain('check its headers');
    const refused = await repo.run('plan', { ...env, GRAFANA_TLS_CERT: stranger.cert, GRAFANA_TLS_KEY: stranger.key });
    expect(refused.stderr).toMatch(/trusts.* the client certificate/);
  });

  it('refuses a certificate that cannot work, without quoting the key', async () => {
    const { repo, env, client, front } = await setUpGateway();
    const locked = createPrivateKey(client.key).export({
      type: 'pkcs8',
      format: 'pem',
      cipher: 'aes-128-cbc',
      passphrase: 'x',
    });
    const body = client.key.split('\n')[1];
    for (const [advice, change] of Object.entries({
      'GRAFANA_TLS_KEY is not set': { GRAFANA_TLS_KEY: '' },
      'neither PEM text nor a file': { GRAFANA_TLS_KEY: body },
      'line breaks intact': { GRAFANA_TLS_KEY: client.key.replaceAll('\n', '\\n') },
      'is not the key of': { GRAFANA_TLS_KEY: selfSigned('other').key },
      'has a passphrase': { GRAFANA_TLS_KEY: String(locked) },
      'holds no PEM certificate': { GRAFANA_TLS_CERT: client.key },
    })) {
      const result = await repo.json('plan', { ...env, ...change });
      expect(result).toMatchObject({ code: 1, codes: ['bad-client-cert'], stderr: expect.stringContaining(advice) });
      expect(result.all).not.toContain(body);
    }
    expect(front.seen).toEqual([]);
  });

  it("serves the library's client, until the certificate expires", async () => {
    const { repo, front, client, sandbox } = await setUpGateway();
    const options = {
      url: front.url,
      auth: sandbox.token,
      caPem: front.ca,
      headers: { 'X-Key': GATEWAY_KEY },
      clientCert: join(repo.dir, 'ci.crt'),
      clientKey: client.key,
    };
    const grafana = await connect(options);
    onTestFinished(() => grafana.close());
    expect(await grafana.list()).toEqual([]);

    vi.setSystemTime(Date.now() + 3 * 86_400_000);
    onTestFinished(() => void vi.useRealTimers());
    await expect(connect(options)).rejects.toMatchObject({ message: expect.stringContaining('expired') });
  });
});

describe('headers', () => {
  it('are not repeated when a server quotes them', async () => {
    const headers = { 'X-Key': GATEWAY_KEY, 'X-Short': 'Bearer zq7x', Cookie: 'session=kv9w' };
    const { repo, sandbox } = await setUp({}, { GRAFANA_HTTP_HEADERS: JSON.stringify(headers) });
    sandbox.intercept(() => ({ kind: 'reply', status: 400, body: { message: `no: ${btoa(GATEWAY_KEY)} zq7x kv9w` } }));
    const { all } = await repo.run('list --verbose');
    expect(all).toContain('no: (sensitive) (sensitive) (sensitive)');
  });

  it('may not be copied into a field that viewers read', async () => {
    const { repo } = await setUp();
    repo.write('grafsync.yaml', {
      workspaces: { prod: { headers: { 'X-Key': '${ONE}' }, clientCert: 'ci.crt', clientKey: '${TWO}' } },
    });
    const names = ['ONE', 'TWO', 'GRAFANA_HTTP_HEADERS', 'GRAFANA_TLS_KEY'];
    repo.declare(names.map((name) => source(name, { user: `\${${name}}` })));
    expect((await repo.json('validate')).codes).toEqual(names.map(() => 'credential-exposed'));
  });

  it.each([
    ['X-Key: hunter2', 'JSON object'],
    ['{"X-Key": ["hunter2"]}', 'JSON object'],
    ['{"X-Key: hunter2": "a"}', 'no colon'],
    ['{"X-Key": "hunter2\\r\\nX-Other: b"}', 'line break'],
    ['{"X-Key": "hunter2", "x-key": "b"}', 'given twice'],
    ['{"Authorization": "hunter2"}', "Grafana's token"],
    ['{"X-Grafana-Org-Id": "2"}', 'Use orgId'],
  ])('%s is refused', async (GRAFANA_HTTP_HEADERS, advice) => {
    const { repo, sandbox } = await setUp({}, { GRAFANA_HTTP_HEADERS });
    const result = await repo.json('list');
    expect(result).toMatchObject({ code: 1, codes: ['bad-header'], stderr: expect.stringContaining(advice) });
    expect(result.all).not.toContain('hunter2');
    expect(sandbox.requests).toEqual([]);
  });

  it('are checked by validate, each at its line', async () => {
    const repo = new Repo();
    repo.declare([source('a')]);
    const headers = { Host: 'other', 'X-Tenant': 'plain', 'X-Secret': 'written-out', 'X-Later': '${UNSET}' };
    repo.write('grafsync.yaml', { workspaces: { prod: { headers, clientKey: 'ci.key' } } });
    const { report, codes } = await repo.json('validate');
    expect(errorsByLine(repo, report)).toEqual({
      'Host: other': expect.stringMatching(/^bad-header/),
      'clientKey: ci.key': expect.stringMatching(/^bad-client-cert.*needs clientCert/),
    });
    expect(codes.filter((code) => code === 'literal-secret')).toHaveLength(1);
  });

  it("of one workspace do not reach another's server", async () => {
    const [one, two] = await Promise.all([sandboxForTest(), sandboxForTest()]);
    const repo = new Repo({ ONE: one.token, TWO: two.token, KEY: GATEWAY_KEY });
    const workspaces = {
      one: { url: one.url, token: '${ONE}', headers: { 'X-Key': '${KEY}' } },
      two: { url: two.url, token: '${TWO}' },
    };
    repo.write('grafsync.yaml', { workspaces });
    expect((await repo.run('list')).code).toBe(0);
    expect([one, two].map(({ requests }) => requests[0].headers['x-key'])).toEqual([GATEWAY_KEY, undefined]);
  });
});

// Follows docs/guide.md from top to bottom, in one shell for each folder that it has the reader start.
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, it, onTestFinished } from 'vitest';
import { CLI, Repo, sandboxForTest, setUp } from '../support/cli.js';
import { readProjectFile } from '../support/job-shell.js';

const BLOCKS = [...readProjectFile('docs/guide.md').matchAll(/^```(\w+)\n([^]*?)^```$/gm)];

const PRELUDE = `
git() { command git -c user.name=test -c user.email=test@example.invalid "$@"; }
grafsync() { if [ "$1" = apply ]; then set -- "$@" --yes; fi; "${process.execPath}" "${CLI}" "$@"; }
exits() { wanted=$1; shift; "$@" && got=0 || got=$?; [ "$got" = "$wanted" ]; }
`;

/** Each call does the next block: it writes the file or runs the commands, and keeps what they export. */
function reader(repo: Repo, blocks: RegExpExecArray[], addresses: Record<string, string> = {}, folder = '.') {
  return async () => {
    const [, language, written] = blocks.shift();
    const text = Object.entries(addresses).reduce((result, [from, to]) => result.replaceAll(from, to), written);
    if (language === 'yaml') {
      repo.write(join(folder, /^# (.*)/.exec(text)[1]), text);
      return '';
    }
    const script = `${PRELUDE}${text.replace(/^(.*?) +# exits (\d)$/gm, 'exits $2 $1')}env >"$HOME/.exported"`;
    const { stdout } = await promisify(execFile)('sh', ['-ec', script], { cwd: join(repo.dir, folder), env: repo.env });
    for (const [, name, value] of repo.read('.exported').matchAll(/^(\w+)=(.*)/gm)) repo.env[name] = value;
    return stdout;
  };
}

/** A Loki for each stage, which wants that stage's password, and a Prometheus under any other path. */
async function startBackends(passwords: Record<string, string>) {
  const server = createServer(({ url, headers }, response) => {
    const password = passwords[url.split('/')[1]];
    const isRefused = password !== undefined && headers.authorization !== `Basic ${btoa(`grafana:${password}`)}`;
    const data = { resultType: 'scalar', result: [0, '2'] };
    response.writeHead(isRefused ? 401 : 200).end(JSON.stringify({ status: 'success', data }));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

it('the first ten minutes', async () => {
  const { repo } = await setUp();
  expect(await reader(repo, BLOCKS.slice(0, 1))()).toContain('Apply complete: 1 created');
  await repo.expectNoChanges();
});

it('from adopting a workspace to leaving', { timeout: 300_000 }, async () => {
  const [dev, staging, prod] = await Promise.all([1, 2, 3].map(() => sandboxForTest()));
  const passwords = { dev: 'the-dev-password', staging: 'the-staging-password', prod: 'the-password' };
  const backend = await startBackends(passwords);
  for (const [stage, sandbox, uid] of [
    ['dev', dev, 'a1b2c3'],
    ['prod', prod, 'logs'],
  ] as const) {
    const signIn = {
      basicAuth: true,
      basicAuthUser: 'grafana',
      secureJsonData: { basicAuthPassword: passwords[stage] },
    };
    sandbox.org().put({ uid: 'metrics', name: 'Metrics', type: 'prometheus', url: backend, isDefault: true });
    sandbox.org().put({ uid: 'old-metrics', name: 'Old metrics', type: 'prometheus', url: backend });
    sandbox.org().put({ uid, name: 'Logs', type: 'loki', url: `${backend}/${stage}`, ...signIn });
  }
  const showIn = (uid: string) =>
    prod.org().addDashboard({ uid: 'd', title: 'Checkout', panels: [{ type: 'timeseries', datasource: { uid } }] });
  showIn('old-metrics');

  const tokens = { DEV_TOKEN: dev.token, STAGING_TOKEN: staging.token, PROD_TOKEN: prod.token };
  const repo = new Repo({ GRAFANA_URL: prod.url, GRAFANA_TOKEN: prod.token, ...tokens });
  mkdirSync(join(repo.dir, 'team'));
  await promisify(execFile)('git', ['init', 'team'], { cwd: repo.dir, env: repo.env });
  const blocks = BLOCKS.slice(1);
  const addresses = {
    'https://grafana.dev.example': dev.url,
    'https://grafana.staging.example': staging.url,
    'https://grafana.prod.example': prod.url,
    'https://loki.example': backend,
  };
  const next = reader(repo, blocks, addresses, 'team');

  expect(await next()).toContain('No drift');
  expect(prod.requests.filter(({ method }) => method !== 'GET')).toEqual([]);
  expect(await next()).toContain('3 adopted');

  await next();
  expect(await next()).toContain('a1b2c3');
  await next();
  expect(await next()).not.toMatch(/^ +- /m);

  await next();
  expect(await next()).toContain('3 created');

  const { jsonData, version } = prod.org().get('logs');
  prod.org().put({ uid: 'logs', jsonData: { ...jsonData, timeout: 120 }, version: version + 1 });
  expect(await next()).toContain('grafsync apply --workspace prod --target logs');
  await next();
  expect([dev.org().get('a1b2c3'), prod.org().get('logs')].map((one) => one.jsonData.timeout)).toEqual([
    undefined,
    120,
  ]);

  passwords.prod = 'the-new-password';
  expect(await next()).toContain('(rotated)');

  expect(await next()).toContain('used by dashboard "Checkout"');
  showIn('metrics');
  expect(await next()).toContain('3 deleted');
  expect(await next()).toContain('3 created');

  await next();
  expect(readdirSync(join(repo.dir, 'plain'))).toHaveLength(3);
  expect(blocks).toEqual([]);
  await repo.expectNoChanges('--config team/grafsync.yaml');
});

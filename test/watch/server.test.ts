import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { serve } from '../../src/cli/watch/server.js';
import { Repo, ROOT, source } from '../support/cli.js';
import { readProjectFile } from '../support/job-shell.js';
import { hasPrometheus } from '../support/prometheus.js';
import { Origin, setUpStages, setUpWatch, startWatch, until } from './support.js';

const RULES = 'examples/watch/prometheus-alerts.yaml';

it('serves four paths on loopback, read-only, and the page under its policy', async () => {
  const { repo } = await setUpWatch();
  repo.declare([source('a', { name: '<script>alert(1)</script>' })]);
  const { url, text } = await startWatch(repo);
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:[1-9]/);
  const page = await fetch(`${url}/?any=query`);
  expect(page.headers.get('content-security-policy')).toMatch(
    /^default-src 'none'; style-src 'sha256-.*frame-ancestors 'none'$/,
  );
  expect(await page.text()).toMatch(/^<!doctype html>[^]*&lt;script>alert/);
  expect(await text('/healthz')).toBe('ok\n');
  expect((await fetch(`${url}/grafsync.yaml`)).status).toBe(404);
  expect((await fetch(`${url}/`, { method: 'POST' })).status).toBe(405);

  for (const flags of [
    `--listen ${new URL(url).port}`,
    '--listen 99999',
    '--interval soon',
    '--allow-in-use',
    '--format markdown',
  ])
    expect(await repo.run(`watch ${flags}`), flags).toMatchObject({
      code: 1,
      stdout: '',
      stderr: expect.stringMatching(/^error: /),
    });
});

it('has nothing to show before the first pass, and is unhealthy only when the loop stands', async () => {
  let isTurning = true;
  const { url, close } = await serve('0', { status: () => undefined, isTurning: () => isTurning, lookMs: 1 });
  onTestFinished(close);
  const statuses = () => Promise.all(['/healthz', '/metrics'].map(async (path) => (await fetch(url + path)).status));
  expect(await statuses()).toEqual([200, 503]);
  isTurning = false;
  expect(await statuses()).toEqual([503, 503]);
});

it.skipIf(!hasPrometheus)('the real Prometheus scrapes it, and raises the example alerts', async () => {
  const origin = new Origin();
  const stages = { fought: {}, paused: { paused: true }, down: {}, calm: {} };
  const { fought, down, env } = await setUpStages(stages, origin);
  origin.declare([source('a')]);
  origin.commit();
  const watch = await startWatch(new Repo(env), ['--git', origin.dir, '--ref', 'main', '--apply', '--interval', '0.1']);

  const home = new Repo();
  const job = {
    job_name: 'grafsync',
    scrape_interval: '500ms',
    static_configs: [{ targets: [new URL(watch.url).host] }],
  };
  home.write('config.yml', {
    global: { evaluation_interval: '500ms' },
    rule_files: [join(ROOT, RULES)],
    scrape_configs: [job],
  });
  const prometheus = spawn('prometheus', ['--config.file=config.yml', '--web.listen-address=127.0.0.1:0'], {
    cwd: home.dir,
  });
  const closed = once(prometheus, 'close');
  onTestFinished(async () => {
    prometheus.kill('SIGKILL');
    await closed;
  });
  let log = '';
  prometheus.stderr.on('data', (chunk) => (log += chunk));
  const address = await until(() => /Listening on" address=(\S+)/.exec(log)[1]);
  const hasAlerts = (...expected: string[]) =>
    until(async () => {
      const { data } = await (await fetch(`http://${address}/api/v1/alerts`)).json();
      expect(data.alerts.map(({ labels }) => `${labels.alertname} ${labels.workspace ?? ''}`.trim()).sort()).toEqual(
        expected,
      );
    });
  await hasAlerts('GrafsyncPausedForLong paused');

  fought.intercept(({ method, path }) => {
    if (method === 'GET' && path === '/api/datasources') fought.org().put({ uid: 'a', url: 'http://mine.example' });
    return undefined;
  });
  down.intercept(() => ({ kind: 'reply', status: 403, body: { message: 'No' } }));
  origin.git('branch', '--move', 'other');
  await hasAlerts(
    'GrafsyncContested fought',
    'GrafsyncDrift fought',
    'GrafsyncFailing down',
    'GrafsyncGitUnreadable',
    'GrafsyncPausedForLong paused',
  );

  const metrics = await watch.text('/metrics');
  expect(spawnSync('promtool', ['check', 'metrics'], { input: metrics, encoding: 'utf8' })).toMatchObject({
    status: 0,
    stderr: '',
  });
  const served = metrics.match(/^grafsync_\w+/gm);
  expect(served).toEqual(expect.arrayContaining(readProjectFile(RULES).match(/grafsync_\w+/g)));
  for (const name of served)
    expect(readProjectFile('docs/watch.md') + readProjectFile('docs/ci.md')).toContain(`\`${name}\``);

  await watch.stop();
  await hasAlerts('GrafsyncDown');
});

import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { FINGERPRINT_KEY, isWrite, source } from '../support/cli.js';
import { afterLists, setUpStages, setUpWatch, startWatch, until } from './support.js';

const EDITED = 'http://edited.example';
const PASSES = 'passes_total{workspace="default"}';

describe('without --apply', () => {
  it('reports drift and its end, writes nothing, and is silent and cheap when idle', async () => {
    const { repo, sandbox, org, writes } = await setUpWatch();
    repo.declare([source('a'), source('b')]);
    await repo.expectConverges();
    sandbox.requests.length = 0;
    const watch = await startWatch(repo);
    await until(() => expect(watch.output.stdout).toContain('No drift: 2 unchanged.'));
    const [logged, asked] = [watch.output.stdout, sandbox.requests.length];
    await afterLists(sandbox, 5);
    expect(new Set(sandbox.requests.slice(asked).map(({ path }) => path))).toEqual(new Set(['/api/datasources']));
    expect(watch.output.stdout).toBe(logged);

    org.put({ uid: 'a', url: EDITED });
    await until(() => expect(watch.output.stdout).toContain('Drift: 1 changed, 1 unchanged. Drifted: a.'));
    expect(await watch.report()).toEqual((await repo.json('drift')).report);
    repo.declare([source('a', { url: EDITED }), source('b')]);
    await watch.isInSync();
    expect(writes()).toEqual([]);
    expect((await watch.stop()).code).toBe(0);
  });

  it('finds what the list hides in a full pass, and says it once', async () => {
    const { repo, org, sandbox } = await setUpWatch();
    repo.declare([source('a')]);
    await repo.expectConverges();
    const watch = await startWatch(repo, '--full-interval 0.1 --format json');
    org.put({ uid: 'a', withCredentials: true });
    await until(() => expect(watch.output.stdout).toContain('Drifted: a.'));
    await afterLists(sandbox, 8);
    const lines = (await watch.stop()).stdout
      .trimEnd()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect(lines.filter(({ message }) => message.includes('Drifted'))).toMatchObject([
      { level: 'info', workspace: 'default' },
    ]);
  });
});

describe('with --apply', () => {
  it('repairs an edit and a delete, and its own writes start no pass', async () => {
    const { repo, sandbox, org, writes } = await setUpWatch();
    repo.declare([source('a'), source('b')]);
    const watch = await startWatch(repo, '--apply');
    await watch.isInSync();
    await afterLists(sandbox, 4);
    expect(await watch.metric(PASSES)).toBe(1);

    org.put({ uid: 'a', url: EDITED });
    org.remove('b');
    await until(async () => expect(await watch.metric('writes_total{workspace="default"}')).toBe(4));
    await afterLists(sandbox, 4);
    expect([await watch.metric(PASSES), writes().length]).toEqual([2, 4]);
    expect(watch.output.stdout).toContain('update "A" (uid a): applied');
    await repo.expectNoChanges();
  });

  it('passes only through the workspace whose list or file changed', async () => {
    const { repo, dev, prod } = await setUpStages({ dev: { sources: ['dev'] }, prod: {} });
    repo.declare([source('a')]);
    repo.write('dev/own.yaml', { apiVersion: 1, datasources: [] });
    const watch = await startWatch(repo, '--apply');
    const asked = prod.requests.length;
    dev.org().put({ uid: 'a', url: EDITED });
    await until(() => expect(dev.org().get('a').url).not.toBe(EDITED));
    repo.write('dev/own.yaml', { apiVersion: 1, datasources: [source('own')] });
    await until(() => expect(dev.org().get('own')).toBeDefined());
    await watch.isInSync();
    expect(prod.requests.slice(asked).filter(({ path }) => path !== '/api/datasources')).toEqual([]);
  });

  it.each([{}, { GRAFSYNC_FINGERPRINT_KEY: FINGERPRINT_KEY }])(
    'sends a secret once for each value, with %o',
    async (env) => {
      const { repo, sandbox, org, writes } = await setUpWatch(env);
      repo.write('password', 'the-first-password');
      repo.declare([source('a', { secureJsonData: { password: '$__file{../password}' } })]);
      const watch = await startWatch(repo, '--apply --full-interval 0.05');
      await afterLists(sandbox, 8);
      repo.write('password', 'the-second-password');
      await until(() => expect(org.get('a').secureJsonData).toEqual({ password: 'the-second-password' }));
      await afterLists(sandbox, 8);
      expect(writes()).toHaveLength(2);
      const served = await Promise.all(['/', '/report.json', '/metrics'].map(watch.text));
      expect(served.join('') + (await watch.stop()).all).not.toMatch(/the-\w+-password/);
    },
  );

  it('keeps the guards, and shows the block until it is mended', async () => {
    const { repo, org, sandbox, writes } = await setUpWatch();
    repo.write('grafsync.yaml', { owner: 'team', prune: true });
    repo.declare([source('a'), source('b')]);
    const watch = await startWatch(repo, '--apply');
    org.addDashboard({ uid: 'd', title: 'D', panels: [{ datasource: { uid: 'b' } }] });
    repo.declare([source('a', { url: EDITED })]);
    await watch.shows('in-use');
    repo.declare([]);
    await watch.shows('nothing-declared');
    await afterLists(sandbox, 3);
    expect([writes().length, await watch.metric('run_success{workspace="default"}')]).toEqual([2, 0]);
    repo.declare([source('b')]);
    await watch.isInSync();
    expect(org.all().map(({ uid }) => uid)).toEqual(['b']);
  });

  it('prunes nothing for a file that was away only while it was being replaced', async () => {
    const { repo, org, sandbox } = await setUpWatch();
    const other = { apiVersion: 1, datasources: [source('b')] };
    repo.write('grafsync.yaml', { owner: 'team', prune: true });
    repo.declare([source('a')]);
    repo.write('datasources/other.yaml', other);
    await startWatch(repo, '--apply');
    const { id } = org.get('b');
    // Only a plan that deletes searches the dashboards.
    await new Promise<void>((resolve) => {
      sandbox.intercept(({ path }) => {
        if (!/search|dashboards/.test(path)) return undefined;
        repo.write('datasources/other.yaml', other);
        sandbox.intercept(undefined);
        resolve();
        return undefined;
      });
      rmSync(join(repo.dir, 'datasources/other.yaml'));
    });
    await afterLists(sandbox, 4);
    expect(org.get('b')?.id).toBe(id);
  });

  it('prunes nothing while a source file has zero bytes', async () => {
    const { repo, org, sandbox } = await setUpWatch();
    repo.write('grafsync.yaml', { owner: 'team', prune: true });
    repo.declare([source('a')]);
    repo.write('datasources/other.yaml', { apiVersion: 1, datasources: [source('b')] });
    const watch = await startWatch(repo, '--apply --full-interval 0.1');
    repo.write('datasources/other.yaml', '');
    await until(() => expect(watch.output.stdout).toMatch(/datasources\/other\.yaml.*zero bytes/));
    await afterLists(sandbox, 6);
    expect(org.all()).toHaveLength(2);
    rmSync(join(repo.dir, 'datasources/other.yaml'));
    await until(() => expect(org.all()).toHaveLength(1));
  });

  it('keeps the last report when a pass is dropped, and says so', async () => {
    const { repo, sandbox } = await setUpWatch();
    repo.declare([source('a', { type: 'loki', url: 'http://127.0.0.1:9' })]);
    const watch = await startWatch(repo, '--apply --verify');
    sandbox.intercept(({ path }) => {
      if (path.endsWith('/uid/a')) repo.write('datasources/other.yaml', { apiVersion: 1, datasources: [] });
      return undefined;
    });
    await until(() => expect(watch.output.stdout).toMatch(/was dropped[^]*was dropped/));
    expect([await watch.codes(), await watch.metric('run_success{workspace="default"}')]).toEqual([
      ['check-failed'],
      0,
    ]);
    sandbox.intercept(undefined);
    repo.declare([source('a', { type: 'loki', url: 'http://127.0.0.1:9/other' })]);
    await until(() => expect(watch.output.stdout).toContain('update "A" (uid a): applied'));
  });

  it('writes nothing to two workspaces that are one organisation, also when only one is due', async () => {
    const { repo, sandbox, writes } = await setUpWatch();
    Object.assign(repo.env, { ONE: sandbox.token, TWO: sandbox.addToken() });
    const own = (name: string) => ({ url: sandbox.url, token: `$${name}`, sources: [name] });
    repo.write('grafsync.yaml', { sources: [], workspaces: { one: own('ONE'), two: own('TWO') } });
    const declare = (name: string, uid: string) =>
      repo.write(`${name}/a.yaml`, { apiVersion: 1, datasources: [source(uid)] });
    declare('ONE', 'a');
    declare('TWO', 'b');
    const watch = await startWatch(repo, '--apply');
    await until(async () => expect(await watch.metric('passes_total{workspace="one"}')).toBeGreaterThan(4));
    declare('ONE', 'c');
    await until(async () => expect(await watch.text('/report.json')).toContain('"uid": "c"'));
    expect(await watch.codes()).toContain('duplicate-workspace');
    expect(writes()).toEqual([]);
  });

  it('repairs a contested source later, the others at once, and starts anew when git changes it', async () => {
    const { repo, org } = await setUpWatch();
    repo.declare([source('a'), source('b')]);
    const watch = await startWatch(repo, '--apply');
    const revert = async (uid: string) => {
      org.put({ uid, url: EDITED });
      await until(() => expect(org.get(uid).url).not.toBe(EDITED));
      await watch.isInSync();
    };
    for (let repairs = 0; repairs < 3; repairs++) await revert('a');
    expect(await watch.codes()).toEqual([]);
    await revert('a');
    await watch.shows('contested');
    expect((await watch.report()).diagnostics).toMatchObject([{ code: 'contested', uid: 'a', line: 3 }]);
    expect(await watch.metric('contested_sources{workspace="default"}')).toBe(1);

    // One pass sees both edits, and repairs one.
    org.put({ uid: 'a', url: EDITED });
    org.put({ uid: 'b', url: EDITED });
    await until(() => expect(watch.output.stdout).toMatch(/update "B".*\n.*Drifted: a\./));
    repo.declare([source('a', { url: 'http://new.example' }), source('b')]);
    await until(() => expect(org.get('a').url).toBe('http://new.example'));
    await until(async () => expect(await watch.codes()).toEqual([]));
  });
});

describe('it survives', () => {
  it('Grafana going away', async () => {
    const { repo, sandbox, org } = await setUpWatch();
    repo.declare([source('a')]);
    const watch = await startWatch(repo, '--apply');
    sandbox.intercept(() => ({ kind: 'drop' }));
    await watch.shows('connection-broken');
    expect([await watch.text('/healthz'), await watch.metric('run_success{workspace="default"}')]).toEqual(['ok\n', 0]);
    org.remove('a');
    sandbox.intercept(undefined);
    await watch.isInSync();
    expect(org.all()).toHaveLength(1);
  });

  it('a pause that one Grafana asks for, which it keeps while it looks at the others', async () => {
    const { repo, busy, calm } = await setUpStages({ busy: {}, calm: {} });
    repo.declare([source('a')]);
    await startWatch(repo);
    busy.intercept(() => ({ kind: 'reply', status: 429, headers: { 'retry-after': '110' }, body: {} }));
    await afterLists(calm, 6);
    expect(busy.requests.filter(({ status }) => status === 429)).toHaveLength(1);
  });

  it('a token that is rotated in its file', async () => {
    const { repo, sandbox, org } = await setUpWatch();
    repo.write('token', sandbox.token);
    repo.write('grafsync.yaml', { workspaces: { prod: { url: sandbox.url, token: '$__file{token}' } } });
    repo.declare([source('a')]);
    await startWatch(repo, '--apply');
    repo.write('token', sandbox.addToken());
    sandbox.revokeToken(sandbox.token);
    org.remove('a');
    await until(() => expect(org.all()).toHaveLength(1));
  });

  it('a broken grafsync.yaml, from the start', async () => {
    const { repo, org } = await setUpWatch();
    repo.write('grafsync.yaml', 'workspaces: [');
    repo.declare([source('a')]);
    const watch = await startWatch(repo, '--apply');
    expect([await watch.metric('run_success{workspace=""}'), org.all()]).toEqual([0, []]);
    repo.write('grafsync.yaml', { owner: 'team' });
    await watch.isInSync();
  });
});

it('finishes a write in flight on SIGTERM, and exits 0', async () => {
  const { repo, sandbox, org } = await setUpWatch();
  repo.declare([source('a')]);
  const watch = await startWatch(repo, '--apply');
  sandbox.intercept(async (request) => {
    if (!isWrite(request)) return undefined;
    watch.child.kill('SIGTERM');
    await until(() => expect(watch.output.stderr).toContain('Stopping'));
    return undefined;
  });
  org.remove('a');
  expect(await watch.finished).toMatchObject({ code: 0, stdout: expect.stringMatching(/applied\n[^]*applied\n$/) });
  sandbox.intercept(undefined);
  await repo.expectNoChanges();
});

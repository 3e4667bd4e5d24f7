import { once } from 'node:events';
import { readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { Repo, source } from '../support/cli.js';
import { HAS_OPENSSL, selfSigned, tlsFront } from '../support/tls-front.js';
import { afterLists, Origin, setUpStages, setUpWatch, startWatch, until } from './support.js';

async function follow(...flags: string[]) {
  const tmp = new Repo().dir;
  const context = await setUpWatch({ TMPDIR: tmp, GITHUB_SHA: 'f'.repeat(40), GIT_DIR: '/nowhere' });
  const origin = new Origin();
  origin.write('grafsync.yaml', { owner: 'team', prune: true });
  origin.declare([source('a'), source('b')]);
  const first = origin.commit();
  origin.git('tag', '--annotate', '--message=release', 'release');
  const watch = await startWatch(context.repo, ['--git', origin.dir, '--apply', ...flags]);
  const hasUids = (...uids: string[]) =>
    until(() =>
      expect(
        context.org
          .all()
          .map(({ uid }) => uid)
          .sort(),
      ).toEqual(uids),
    );
  const commitOf = (uid: string) => JSON.parse(context.org.get(uid).jsonData.grafsync).commit;
  return { ...context, origin, watch, first, tmp, hasUids, commitOf };
}

async function gitServer(handle) {
  const server = createServer(handle).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return `127.0.0.1:${server.address().port}`;
}

describe('a branch', () => {
  it('is followed through commits and a force-push, with its commit in the markers and one checkout', async () => {
    const { origin, watch, first, tmp, hasUids, commitOf } = await follow();
    origin.declare([source('a'), source('b'), source('c')]);
    origin.commit();
    await hasUids('a', 'b', 'c');
    origin.declare([source('a'), source('d')]);
    const forced = origin.commit('--amend');
    await hasUids('a', 'd');
    expect([commitOf('a'), commitOf('d')]).toEqual([first, forced]);
    await until(async () => expect(await watch.text('/')).toContain(forced.slice(0, 12)));
    expect(watch.output.stdout).toContain(`At commit ${forced}.`);
    expect(readdirSync(join(tmp, readdirSync(tmp)[0]))).toHaveLength(1);
    expect([(await watch.stop()).code, readdirSync(tmp)]).toEqual([0, []]);
  });

  it('writes nothing at a broken commit, or one with submodules, until it is mended', async () => {
    const { origin, watch, org, writes, hasUids, first } = await follow('--ref', 'main');
    origin.declare([source('a'), source('c')]);
    origin.write('datasources/broken.yaml', 'datasources: [');
    origin.commit();
    await until(async () =>
      expect((await watch.report()).diagnostics).toMatchObject([
        { severity: 'error', file: 'datasources/broken.yaml' },
      ]),
    );
    org.remove('a');

    origin.git('rm', 'datasources/broken.yaml');
    origin.git('update-index', '--add', '--cacheinfo', `160000,${first},datasources/team`);
    origin.git('commit', '--message=submodule');
    await until(() => expect(watch.output.stdout).toContain('submodules (datasources/team)'));
    expect(writes()).toHaveLength(2);
    origin.commit();
    await hasUids('a', 'c');
    await watch.isInSync();
  });

  it('that is deleted, or out of reach, is no empty repository: the last commit stays', async () => {
    const { origin, watch, org, hasUids } = await follow('--ref', 'main');
    origin.git('branch', '--move', 'other');
    await until(() => expect(watch.output.stdout).toContain('no branch or tag "main"'));
    renameSync(join(origin.dir, '.git'), join(origin.dir, 'away'));
    await until(() => expect(watch.output.stdout).toContain('does not appear to be a git repository'));
    org.remove('a');
    await hasUids('a', 'b');
    expect([await watch.metric('git_up'), await watch.codes()]).toEqual([0, ['git-failed']]);

    renameSync(join(origin.dir, 'away'), join(origin.dir, '.git'));
    origin.git('branch', '--move', 'main');
    await watch.isInSync();
    expect(await watch.metric('git_up')).toBe(1);
  });

  it('is fetched again when its checkout has lost a file, and nothing is pruned', async () => {
    const { origin, org, tmp, hasUids, watch } = await follow();
    origin.write('datasources/more.yaml', { apiVersion: 1, datasources: [source('c')] });
    const commit = origin.commit();
    await until(async () => expect(await watch.text('/')).toContain(commit.slice(0, 12)));
    const [{ id }, home] = [org.get('c'), join(tmp, readdirSync(tmp)[0])];
    rmSync(join(home, readdirSync(home)[0], 'datasources/more.yaml'));
    org.remove('a');
    await hasUids('a', 'b', 'c');
    expect(org.get('c').id).toBe(id);
  });

  it.skipIf(process.platform !== 'linux')('may have a file whose name is not UTF-8', async () => {
    const { origin, watch, org } = await follow();
    writeFileSync(Buffer.concat([Buffer.from(origin.dir), Buffer.from('/r\xe9sum\xe9.txt', 'latin1')]), 'text');
    origin.declare([source('a'), source('b'), source('c')]);
    origin.commit();
    await until(() => expect(watch.output.stdout).toMatch(/\(uid c\)|dropped/));
    expect(org.get('c')).toBeDefined();
    await watch.isInSync();
  });

  it('starts a pass where a commit changed a file, and everywhere for a file that may be referred to', async () => {
    const origin = new Origin();
    const { dev, prod, env } = await setUpStages({ dev: { sources: ['dev.yaml'] }, prod: {} }, origin);
    origin.declare([source('a', { secureJsonData: { tlsCACert: '$__file{../ca.pem}' } })]);
    origin.write('ca.pem', 'the-first-authority');
    origin.write('dev.yaml', { apiVersion: 1, datasources: [] });
    origin.commit();
    const watch = await startWatch(new Repo(env), ['--git', origin.dir, '--apply']);
    origin.write('dev.yaml', { apiVersion: 1, datasources: [source('own')] });
    origin.commit();
    await until(() => expect(dev.org().get('own')).toBeDefined());
    await afterLists(prod, 2);
    expect(await watch.metric('passes_total{workspace="prod"}')).toBe(1);
    origin.write('ca.pem', 'the-second-authority');
    origin.commit();
    await until(() => expect(prod.org().get('a').secureJsonData.tlsCACert).toBe('the-second-authority'));
  });
});

it('a tag is followed when it moves, and refused while a branch has its name', async () => {
  const { origin, watch, sandbox, first, hasUids, commitOf } = await follow('--ref', 'release');
  origin.declare([source('a'), source('b'), source('c')]);
  const second = origin.commit();
  await afterLists(sandbox, 3);
  await hasUids('a', 'b');
  origin.git('tag', '--force', '--annotate', '--message=release', 'release');
  await hasUids('a', 'b', 'c');
  expect([commitOf('a'), commitOf('c')]).toEqual([first, second]);
  origin.git('branch', 'release');
  await until(() => expect(watch.output.stdout).toContain('both a branch and a tag'));
});

it('a URL and a ref that start with a dash are a folder and a branch', async () => {
  const { repo, org } = await setUpWatch();
  const origin = new Origin();
  origin.declare([source('a')]);
  origin.git('update-ref', 'refs/heads/--help', origin.commit());
  origin.git('clone', '--quiet', '--mirror', '.', join(repo.dir, '--version'));
  await startWatch(repo, ['--git=--version', '--ref=--help', '--apply']);
  expect(org.all()).toHaveLength(1);
});

it.skipIf(!HAS_OPENSSL)('certificates are found from the working folder, and never in the checkout', async () => {
  const { repo, sandbox } = await setUpWatch();
  const client = selfSigned('ci');
  const front = await tlsFront(sandbox.url, { clientCa: client.cert });
  const origin = new Origin();
  origin.declare([source('a')]);
  for (const [path, pem] of Object.entries({ 'ca.pem': front.ca, 'ci.crt': client.cert, 'ci.key': client.key })) {
    repo.write(path, pem);
    origin.write(path, 'not this one');
  }
  origin.commit();
  Object.assign(repo.env, { GRAFANA_URL: front.url, GRAFANA_TLS_CERT: 'ci.crt' });

  for (const [flags, env] of [
    [[], { GRAFANA_CA_CERT: 'ca.pem', GRAFANA_TLS_KEY: 'ci.key' }],
    [['--ca-cert', 'ca.pem'], { GRAFANA_TLS_KEY: client.key }],
  ]) {
    const watch = await startWatch(repo, ['--git', origin.dir, '--apply', ...flags], env);
    expect(await watch.codes()).toEqual([]);
    await watch.isInSync();
    await watch.stop();
  }
});

describe('a server that refuses', () => {
  it('never gets a password printed or served, though it repeats it', async () => {
    const { repo } = await setUpWatch();
    const host = await gitServer(({ headers: { authorization } }, response) => {
      response.writeHead(authorization ? 403 : 401, { 'www-authenticate': 'Basic', 'content-type': 'text/plain' });
      response.end(`Refused ${atob(authorization?.slice(6) ?? '')}\n`);
    });
    const watch = await startWatch(repo, [
      '--git',
      `http://robot-account:canary%2Fpassword@${host}/a.git?key=canary-query`,
    ]);
    expect(await watch.codes()).toEqual(['git-failed']);
    const all =
      (await Promise.all(['/', '/report.json', '/metrics'].map(watch.text))).join('') + (await watch.stop()).all;
    expect(all).toContain('Refused');
    expect(all).not.toMatch(/canary|robot-account/);
  });

  it('gets no prompt', async () => {
    const { repo } = await setUpWatch();
    const host = await gitServer((_, response) => response.writeHead(401, { 'www-authenticate': 'Basic' }).end());
    const watch = await startWatch(repo, ['--git', `http://${host}/a.git`]);
    expect(await watch.text('/report.json')).toContain('terminal prompts disabled');
  });

  it('to answer is given up, and all of git ends', async () => {
    const { repo } = await setUpWatch();
    const calls = { opened: 0, closed: 0 };
    const host = await gitServer(({ socket }) => (calls.opened++, socket.on('close', () => calls.closed++)));
    const watch = await startWatch(repo, ['--git', `http://${host}/a.git`, '--timeout', '1']);
    expect(await watch.text('/report.json')).toContain('timed out after 1 s');
    await until(() => expect(calls.opened).toBeGreaterThan(1));
    expect((await watch.stop()).code).toBe(0);
    await until(() => expect(calls.closed).toBe(calls.opened));
  });
});

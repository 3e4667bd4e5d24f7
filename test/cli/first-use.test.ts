import { execFile, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, it } from 'vitest';
import { twoStages } from '../environments/support.js';
import { CLI, isWrite, Repo, sandboxForTest, setUp, source } from '../support/cli.js';

/** Runs in a folder below the repository's. */
async function runIn(repo: Repo, folder: string, command: string, env = {}) {
  repo.write(`${folder}/.keep`, '');
  const options = { cwd: join(repo.dir, folder), env: { ...repo.env, ...env } };
  const ended = await promisify(execFile)(process.execPath, [CLI, ...command.split(' ')], options).catch((e) => e);
  return { code: ended.code ?? 0, all: `${ended.stdout}${ended.stderr}` };
}

async function repoWithProd() {
  const prod = await sandboxForTest();
  const repo = new Repo({ PROD_TOKEN: prod.token });
  repo.write('grafsync.yaml', { owner: 'team', workspaces: { prod: { url: prod.url, token: '${PROD_TOKEN}' } } });
  repo.declare([source('a')]);
  return { repo, prod };
}

describe('in a subfolder', () => {
  it('the grafsync.yaml above counts', async () => {
    const { repo, prod } = await repoWithProd();
    expect(await runIn(repo, 'datasources', 'apply --yes')).toMatchObject({ code: 0 });
    expect(prod.org().get('a')).toBeDefined();
    await repo.expectNoChanges();
    expect((await runIn(repo, 'some/where', 'list')).all).toContain('team');
  });

  it('so it does with GRAFANA_URL, when the files are those above', async () => {
    const { repo, org } = await setUp();
    repo.write('grafsync.yaml', { owner: 'team' });
    repo.declare([source('a')]);
    expect(await runIn(repo, 'docs', 'apply --yes')).toMatchObject({ code: 0 });
    expect(org.get('a')?.jsonData.grafsync).toContain('"team"');
    await repo.expectNoChanges();
  });

  it('a run with its own address and files is not sent to the workspaces above', async () => {
    const { repo, prod } = await repoWithProd();
    const own = await sandboxForTest();
    const env = { GRAFANA_URL: own.url, GRAFANA_TOKEN: own.token };
    repo.write('local/datasources/b.yaml', { apiVersion: 1, datasources: [source('b')] });
    expect(await runIn(repo, 'local', 'apply --yes', env)).toMatchObject({ code: 0 });
    expect(await runIn(repo, 'datasources', 'apply --yes main.yaml', env)).toMatchObject({ code: 0 });
    expect((await runIn(repo, 'docs', 'list', env)).all).toMatch(/\bB\b/);
    expect(own.org().all()).toHaveLength(2);
    expect(prod.requests).toEqual([]);
  });

  it('the search stops at the top of a repository, and before a folder that anyone can write to', async () => {
    const { repo } = await repoWithProd();
    repo.write('inner/.git/HEAD', '');
    expect((await runIn(repo, 'inner/deep', 'validate')).all).toContain('[path-not-found]');
    chmodSync(repo.dir, 0o777);
    expect((await runIn(repo, 'docs', 'validate')).all).toContain('[path-not-found]');
  });
});

it.each([
  ['plan prod', '--workspace prod'],
  ['apply --auto-approve', 'Use --yes'],
  ['plan --json', 'Use --format json'],
  ['plan --no-color', 'NO_COLOR'],
  ['diff', '"grafsync plan"'],
  ['version', '--version'],
])('"%s" points to %s', async (command, pointer) => {
  const { repo } = await repoWithProd();
  expect(await repo.run(command)).toMatchObject({ code: 1, stderr: expect.stringContaining(pointer) });
});

it('a name serves in place of a uid, and a uid wins over it', async () => {
  const { repo } = await setUp();
  repo.declare([source('logs', { name: 'My logs/EU' }), source('a', { name: 'b' }), source('b')]);
  await repo.expectConverges();
  expect((await repo.json(['get', 'My logs/EU'])).report.uid).toBe('logs');
  expect((await repo.json('get b')).report.uid).toBe('b');
  expect((await repo.json(['usage', 'My logs/EU'])).report.workspaces[0].dataSources).toMatchObject([{ uid: 'logs' }]);
  expect(await repo.json('get nothing')).toMatchObject({ code: 1, codes: ['not-found'] });
});

it('export takes single sources, and writes among the sources with a line for the editor', async () => {
  const { repo, org } = await setUp();
  for (const uid of ['a', 'b']) org.put(source(uid));
  repo.write('grafsync.yaml', { sources: ['grafana/sources'] });
  expect(await repo.run('export a nothing')).toMatchObject({ code: 1 });
  expect(existsSync(join(repo.dir, 'grafana'))).toBe(false);
  expect(await repo.run('export a A')).toMatchObject({ code: 0 });
  expect(readdirSync(join(repo.dir, 'grafana/sources'))).toEqual(['a.yaml']);
  expect(repo.read('grafana/sources/a.yaml')).toMatch(
    /^# yaml-language-server: \$schema=\.\.\/\.\.\/\.grafsync\/schemas\/datasources\.schema\.json\n/,
  );
  expect(await repo.run('drift')).toMatchObject({ code: 0 });
});

it('a plan that only refreshes does not say that nothing will be written', async () => {
  const { repo } = await setUp({}, { PASSWORD: 'a-password' });
  repo.declare([
    source('a', { basicAuth: true, basicAuthUser: 'u', secureJsonData: { basicAuthPassword: '${PASSWORD}' } }),
  ]);
  await repo.expectConverges();
  expect((await repo.run('plan')).stdout).toContain('Plan: 1 to refresh. Nothing differs, but apply sends');
});

it('check says why something failed once', async () => {
  const { repo } = await setUp();
  repo.declare([source('a')]);
  const { code, all } = await repo.run('check');
  expect(code).toBe(1);
  expect(all.match(/does not exist in Grafana/g)).toHaveLength(1);
});

it('a tab in YAML is one error', async () => {
  const repo = new Repo();
  repo.write('datasources/a.yaml', 'apiVersion: 1\ndatasources:\n  - name: A\n\ttype: loki\n    url: http://a\n');
  expect((await repo.json('validate')).report.diagnostics).toMatchObject([
    { line: 4, message: expect.stringContaining('tabs') },
  ]);
});

it('bash completes commands, flags, their values and workspaces, and leaves paths to the shell', async () => {
  const { repo } = await repoWithProd();
  const offered = async (...words: string[]) => {
    const script = `grafsync() { "${process.execPath}" "${CLI}" "$@"; }
      compopt() { echo "compopt $*"; }
      source <(grafsync completion bash)
      COMP_WORDS=(grafsync "$@") COMP_CWORD=$#
      __grafsync_complete; echo "\${COMPREPLY[@]}"`;
    const { stdout, stderr } = await promisify(execFile)('bash', ['-c', script, '-', ...words], {
      cwd: repo.dir,
      env: repo.env,
    });
    return (stdout + stderr).replace('compopt +o default\n', 'no files, but ').trim();
  };
  expect(await offered('dri')).toBe('no files, but drift');
  expect(await offered('comp')).toBe('no files, but completion');
  expect(await offered('apply', '--pref')).toBe('no files, but --preflight');
  expect(await offered('drift', '--format', 'prom')).toBe('no files, but prometheus');
  expect(await offered('plan', '--workspace', '')).toBe('no files, but prod');
  expect([await offered('plan', 'data'), await offered('list', '--config', '')]).toEqual(['', '']);
});

// util-linux's `script` gives the command a terminal.
const hasScript = /util-linux/.test(spawnSync('script', ['--version'], { encoding: 'utf8' }).stdout ?? '');

describe.skipIf(!hasScript)('at the prompt', () => {
  async function answer(repo: Repo, keys: string) {
    const command = `"${process.execPath}" "${CLI}" apply`;
    const child = spawn('script', ['-qec', command, '/dev/null'], { cwd: repo.dir, env: repo.env });
    let shown = '';
    child.stdout.on('data', (chunk) => {
      const wasAsked = shown.includes('to go on:');
      shown += chunk;
      if (!wasAsked && shown.includes('to go on:')) child.stdin.write(keys);
    });
    const [code] = await once(child, 'close');
    return { code, shown };
  }

  it('the workspaces are named, Ctrl-C writes nothing and advises nothing, and yes applies', async () => {
    const { repo, prod } = await repoWithProd();
    const stopped = await answer(repo, '\x03');
    expect(stopped).toMatchObject({ code: 1, shown: expect.stringContaining('Apply this plan to prod?') });
    expect(stopped.shown).not.toContain('--yes');
    expect(prod.requests.filter(isWrite)).toEqual([]);
    expect((await repo.run('apply')).stderr).toContain('pass --yes');

    expect(await answer(repo, 'yes\r')).toMatchObject({ code: 0 });
    await repo.expectNoChanges();
  });
});

it("export into a fleet's sources repeats no entry, and reaches no other workspace", async () => {
  const { repo, dev, prod } = await twoStages();
  repo.declare([source('a')]);
  await repo.expectConverges();
  prod.put(source('by-hand'));
  expect(await repo.json('export --workspace prod')).toMatchObject({ code: 0, codes: ['not-exported'] });
  expect((await repo.expectConverges()).actions).toEqual(['adopt by-hand']);
  expect(dev.all()).toHaveLength(1);
});

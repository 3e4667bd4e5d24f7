// The last release, as .ci/run builds it from git history, beside this build.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { CODES } from '../../src/model/codes.js';
import { CLI, FINGERPRINT_KEY, isWrite, Repo, ROOT, setUp, source } from '../support/cli.js';

const RELEASE = process.env.GRAFSYNC_RELEASE ?? '';
const RELEASED_CLI = join(RELEASE, 'dist/grafsync.cjs');

const ENV = { PASSWORD: 'a-long-password', TENANT: 'tenant-seven', GRAFSYNC_FINGERPRINT_KEY: FINGERPRINT_KEY };

/** Something of every kind that a marker or a seal records. */
function entries(timeout = 30) {
  const correlations = [
    { targetUID: 'guarded', label: 'To it', config: { field: 'id', target: { expr: '$__file{../expr.txt}' } } },
  ];
  return [
    source('plain', { isDefault: true, jsonData: { timeout }, correlations }),
    source('guarded', { protect: true, ignore: ['jsonData.timeout'], checks: [{ proxy: '/ready' }] }),
    source('secret', {
      name: 'Secret ${TENANT}',
      basicAuth: true,
      basicAuthUser: '$__file{../user.txt}',
      jsonData: { httpHeaderName1: 'X-Scope-OrgID', timeout },
      secureJsonData: { basicAuthPassword: '${PASSWORD}', httpHeaderValue1: '${TENANT}' },
    }),
    { name: 'Without uid', type: 'loki', url: 'http://loki.example:3100?token=${PASSWORD}' },
  ];
}

async function appliedBy(cli: string) {
  const { repo, sandbox, org } = await setUp({}, ENV);
  repo.write('grafsync.yaml', { owner: 'team', prune: true });
  repo.write('user.txt', 'user-from-a-file');
  repo.write('expr.txt', 'expression-from-a-file');
  repo.declare([...entries(), source('leaving')]);
  repo.cli = cli;
  await repo.expectConverges();
  return { repo, sandbox, org };
}

describe.skipIf(RELEASE === '')('with GRAFSYNC_RELEASE', () => {
  describe.each([
    ['the release', 'this build', RELEASED_CLI, CLI],
    ['this build', 'the release', CLI, RELEASED_CLI],
  ])('what %s applied, under %s,', (_, __, writer, reader) => {
    it('is no change and no drift, and causes no write', async () => {
      const { repo, sandbox } = await appliedBy(writer);
      repo.cli = reader;
      sandbox.requests.length = 0;
      for (const command of ['plan', 'plan --skip-secrets', 'drift', 'apply --yes']) {
        expect(await repo.json(command), command).toMatchObject({ code: 0, actions: [] });
      }
      expect(sandbox.requests.filter(isWrite)).toEqual([]);
    });

    it('keeps its owner, protection, fingerprints and masks', async () => {
      const { repo } = await appliedBy(writer);
      repo.cli = reader;
      const [plain, , secret, unnamed] = entries();
      repo.declare([{ ...plain, correlations: [] }, { ...secret, basicAuthUser: 'another' }, unnamed]);
      const { actions, changes, codes, all } = await repo.json('plan', { TENANT: ENV.TENANT, PASSWORD: 'rotated-one' });
      expect(actions).toEqual([expect.stringMatching(/^update P/), 'update plain', 'update secret', 'delete leaving']);
      expect(changes[2].secrets).toEqual([{ key: 'basicAuthPassword', reason: 'rotated' }]);
      expect(codes).toContain('protected');
      expect(all).not.toMatch(/from-a-file|a-long-password/);
    });
  });

  it.each(['', '--skip-secrets'])('a plan that the release saved applies, unless it is stale (%s)', async (flags) => {
    const { repo, org } = await appliedBy(RELEASED_CLI);
    repo.declare([...entries(60), source('new')]);
    expect((await repo.run(`plan --out plan.json ${flags}`)).code).toBe(0);
    repo.cli = CLI;

    const { url } = org.get('leaving');
    org.put({ uid: 'leaving', url: 'http://elsewhere.example' });
    expect(await repo.json('apply --plan plan.json')).toMatchObject({
      code: 1,
      codes: expect.arrayContaining(['stale-plan']),
    });
    org.put({ uid: 'leaving', url });
    expect(await repo.json('apply --plan plan.json')).toMatchObject({
      code: 0,
      actions: ['create new', 'update plain', 'update secret', 'delete leaving'],
    });
    await repo.expectNoChanges();
  });

  it('every command, flag, export, input, output and code of the release is still there', async () => {
    const surface = async (root: string) => {
      const repo = new Repo();
      repo.cli = join(root, 'dist/grafsync.cjs');
      const commands = [...(await repo.run('--help')).stdout.matchAll(/^ {2}(\w+) \[options/gm)].map(
        ([, name]) => name,
      );
      const flags = await Promise.all(
        commands.map(async (name) =>
          (await repo.run(`${name} --help`)).stdout
            .match(/(?<=^ {2}(-\w, )?)--?[\w-]+/gm)
            .map((flag) => `${name} ${flag}`),
        ),
      );
      const { inputs, outputs } = parse(readFileSync(join(root, 'action.yml'), 'utf8'));
      const library = await import(join(root, 'dist/index.js'));
      return [...flags.flat(), ...[inputs, outputs, library].flatMap((names) => Object.keys(names))];
    };
    const current = await surface(ROOT);
    const released = await surface(RELEASE);
    expect(released).toEqual(expect.arrayContaining(['apply --plan', 'github-token', 'safeLine']));
    expect(released.filter((name) => !current.includes(name))).toEqual([]);

    const codes = Object.values(CODES).flatMap((topic) => Object.keys(topic));
    const documented = readFileSync(join(RELEASE, 'docs/codes.md'), 'utf8').match(/(?<=^\| [^|]*`)[a-z-]+(?=`)/gm);
    expect(documented.filter((code) => !codes.includes(code))).toEqual([]);
  });
});

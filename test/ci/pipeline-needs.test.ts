import { validateWorkflow } from '@action-validator/core';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { Repo, source } from '../support/cli.js';
import { readProjectFile } from '../support/job-shell.js';
import { lint } from './actionlint.js';

const WORKFLOWS = ['plan', 'apply', 'drift'].map((name) => `github/workflows/grafsync-${name}.yml`);
const amg = { workspaceId: 'g-0123456789', region: 'eu-west-1', serviceAccount: 'grafsync' };
const hosted = (name: string) => ({ url: `https://${name}.example`, token: `\${${name.toUpperCase()}_TOKEN}` });
const withPassword = (basicAuthPassword: string, fields: object = {}) =>
  source('a', { basicAuth: true, basicAuthUser: 'me', secureJsonData: { basicAuthPassword }, ...fields });

/** Gives each job's variables, as "NAME", or "NAME!" for a secret, and "aws" if it signs in. */
async function init(config: object, entries: object[], env = {}) {
  const repo = new Repo(env);
  repo.write('grafsync.yaml', { owner: 'team', ...config });
  repo.declare(entries);
  const { code, stdout, all } = await repo.run('init --ci github');
  expect(code, all).toBe(0);
  const texts = WORKFLOWS.map((path) => repo.read(`.${path}`));
  const jobs = Object.assign({}, ...texts.map((text) => parse(text).jobs));
  const needs = Object.fromEntries(
    Object.keys(jobs).map((id) => {
      const { steps, permissions } = jobs[id];
      const signsIn = steps.some(({ uses }) => uses.startsWith('aws-actions/'));
      expect(permissions['id-token'] === 'write').toBe(signsIn);
      const variables = Object.entries(steps.at(-1).env ?? {});
      const names = variables.map(([name, from]) => (String(from).includes('secrets.') ? `${name}!` : name));
      return [id, [...(signsIn ? ['aws'] : []), ...names].join(' ')];
    }),
  );
  // The next steps name what the jobs read, and nothing else.
  const read = [...texts.join('').matchAll(/\b(vars|secrets)\.(\w+)/g)].map(([, kind, name]) => `${kind[0]} ${name}`);
  const listed = [...stdout.matchAll(/^ {2}(variable|secret) +(\w+)/gm)].map(([, kind, name]) => `${kind[0]} ${name}`);
  expect(new Set(listed)).toEqual(new Set(read));
  return { repo, stdout, texts, jobs, needs };
}

test("the examples are what init writes for the repository in the docs' first section", async () => {
  const [config, entries] = [...readProjectFile('docs/ci.md').matchAll(/```yaml\n([^]*?)```/g)].map(([, text]) =>
    parse(text),
  );
  const { repo, stdout, needs } = await init(config, entries.datasources);
  expect(needs).toEqual({
    plan: 'aws DEV_TOKEN! DOMAIN',
    drift: 'aws DEV_TOKEN! DOMAIN',
    'apply-dev': 'DEV_TOKEN! DOMAIN GRAFSYNC_FINGERPRINT_KEY! LOKI_PASSWORD!',
    'apply-prod': 'aws DOMAIN GRAFSYNC_FINGERPRINT_KEY! LOKI_PASSWORD!',
  });
  expect(stdout).toMatch(/environment prod.*\n +variable AWS_APPLY_ROLE.*\n.*FINGERPRINT.*\n +secret +LOKI_PASSWORD\n/);
  expect(stdout).not.toContain('in parallel');
  await repo.run('init --ci gitlab');
  for (const path of [...WORKFLOWS, 'gitlab-ci.yml']) {
    await expect(repo.read(`.${path}`)).toMatchFileSnapshot(`../../examples/ci/${path}`);
  }
});

test.each([
  ['text', source('a'), '', ''],
  ['a default', source('a', { user: '${USER_NAME:-${OTHER}}' }), ' OTHER USER_NAME', ' OTHER USER_NAME'],
  ["the runner's own", source('a', { user: '${GITHUB_SHA}' }), '', ''],
  ['a password in a URL', source('a', { url: 'https://me:${PW}@a.example' }), '', ' PW!'],
  [
    'Vault',
    withPassword('$__vault{kv:secret/${TEAM}:pw}'),
    ' TEAM',
    ' GRAFSYNC_FINGERPRINT_KEY! TEAM VAULT_ADDR VAULT_NAMESPACE VAULT_TOKEN!',
  ],
])('what %s adds to a plan and to an apply', async (_, entry, plan, apply) => {
  const { needs } = await init({}, [entry], { USER_NAME: 'set here', GRAFANA_AUTH: 'a:b' });
  const base = 'GRAFANA_TOKEN! GRAFANA_URL';
  expect(needs).toEqual({ plan: base + plan, drift: base + plan, 'apply-grafana': base + apply });
});

test('AWS is signed in to only where something is read from it', async () => {
  const workspaces = { dev: hosted('dev'), prod: hosted('prod') };
  const { needs } = await init({ workspaces }, [withPassword('$__secretsmanager{a}', { workspaces: ['prod'] })]);
  expect(needs).toMatchObject({
    plan: 'DEV_TOKEN! PROD_TOKEN!',
    'apply-dev': 'DEV_TOKEN!',
    'apply-prod': 'aws PROD_TOKEN!',
  });

  const stored = { dev: { ...hosted('dev'), token: '$__ssm{/token}' }, prod: { amg, aws: { roleArn: '${ROLE}' } } };
  expect((await init({ workspaces: stored }, [])).needs).toMatchObject({
    plan: 'aws ROLE',
    'apply-dev': 'aws',
    'apply-prod': 'aws ROLE',
  });
});

test('what no variable can give a job is said', async () => {
  const workspaces = { dev: { amg, aws: { profile: 'dev' } }, lab: { url: 'https://lab.example' } };
  const { stdout, needs } = await init({ workspaces }, [withPassword('$__file{password}')]);
  expect(stdout).toMatch(/dev.*aws\.profile/);
  expect(stdout).toContain('$__file');
  expect(needs['apply-lab']).toContain('GRAFANA_TOKEN! GRAFANA_URL');
});

test('names stay text, and stay apart where GitHub would merge or refuse them', async () => {
  const names = ['007', 'on', '1e3', 'eu.1', 'eu-1', 'EU-1'];
  const workspaces = Object.fromEntries(names.map((name, index) => [name, hosted(`w${index}`)]));
  const last = { ...hosted('last'), after: ['eu*'] };
  const entry = withPassword('${GITHUB_TOKEN}', { url: 'https://${a.b}.${a-b}.${A_B}.${no}.example' });
  const { repo, jobs, texts, stdout } = await init({ workspaces: { last, ...workspaces } }, [entry]);
  for (const text of texts) expect([...validateWorkflow(text).errors, ...(await lint(text))]).toEqual([]);

  const applying = Object.keys(jobs)
    .filter((id) => id.startsWith('apply-'))
    .map((id) => jobs[id]);
  expect(new Set(applying.map(({ steps }) => steps.at(-1).with.workspace))).toEqual(new Set([...names, 'last']));
  expect(new Set(applying.map(({ environment }) => environment.toLowerCase())).size).toBe(7);
  expect(jobs['apply-last'].needs).toEqual(['apply-eu-1-2', 'apply-eu-1']);
  expect(jobs['apply-eu-1-2']).toMatchObject({ name: 'apply eu.1', environment: 'eu.1' });
  expect(jobs['apply-eu-1'].environment).toBe('eu-1');
  expect(stdout.match(/workspace \S+ has the environment [\w-]+/g)).toEqual([
    'workspace EU-1 has the environment EU-1-2',
  ]);
  expect(stdout).toContain(`in parallel: ${names.join(', ')}.`);
  expect(jobs['apply-last'].steps.at(-1).env).toMatchObject({
    A_B: '${{ vars.A_B }}',
    'a-b': '${{ vars.A_B_2 }}',
    'a.b': '${{ vars.A_B_3 }}',
    no: '${{ vars.NO }}',
    GITHUB_TOKEN: '${{ secrets.GRAFSYNC_GITHUB_TOKEN }}',
  });

  await repo.run('init --ci gitlab');
  const gitlab = parse(repo.read('.gitlab-ci.yml'), { version: '1.1' });
  expect(names.map((name) => gitlab[`grafsync apply ${name}`].environment)).toEqual(names);
});

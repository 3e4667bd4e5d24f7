import { expect, it } from 'vitest';
import { isWrite, setUp, source } from '../support/cli.js';

const SECRET = 'hUnt3r2-of-team-a';
const FILE = '$__file{../value}';

async function withSecretFile() {
  const all = await setUp();
  all.repo.write('value', SECRET);
  return all;
}

it('get does not show a masked uid in the marker', async () => {
  const { repo } = await withSecretFile();
  repo.declare([source('a', { uid: FILE })]);
  await repo.expectConverges();
  const { stdout, code } = await repo.run('get --name A');
  expect(code).toBe(0);
  expect(stdout).not.toContain(SECRET);
});

it("a correlation's missing target is not named if it is a secret", async () => {
  const { repo } = await withSecretFile();
  repo.declare([source('a', { correlations: [{ label: 'L', targetUID: FILE, config: { field: 'f', target: {} } }] })]);
  const { codes, all } = await repo.json('plan');
  expect(codes).toContain('missing-target');
  expect(all).not.toContain(SECRET);
});

it('a variable that is named like a secret is masked in a deletion', async () => {
  const { repo, org } = await setUp({}, { TENANT_TOKEN: SECRET });
  org.put(source('old', { name: `Mimir ${SECRET}` }));
  repo.declare([source('a')], { deleteDatasources: [{ name: 'Mimir ${TENANT_TOKEN}' }] });
  const { changes, all } = await repo.expectConverges();
  expect(changes).toContainEqual(expect.objectContaining({ action: 'delete', name: 'Mimir (sensitive)' }));
  expect(all).not.toContain(SECRET);
});

it.each(['apply --yes', 'check', 'drift --verify --skip-secrets'])(
  '%s does not quote a masked value that only Grafana still holds',
  async (command) => {
    const { repo, sandbox } = await withSecretFile();
    repo.declare([source('a', { url: `http://metrics.example/${FILE}` })]);
    await repo.expectConverges();
    repo.declare([source('a', { user: 'u', ignore: ['url'] })]);
    const body = { status: 'ERROR', message: `Get "http://metrics.example/${SECRET}": lookup metrics.example failed` };
    sandbox.intercept((request) =>
      isWrite(request) || request.path.endsWith('/a/health') ? { kind: 'reply', status: 400, body } : undefined,
    );
    const { all } = await repo.run(command);
    expect(all).toContain('Get "(sensitive)": lookup metrics.example failed');
    expect(all).not.toContain(SECRET);
  },
);

it('a correlation stays masked when the marker is written and its removal then fails', async () => {
  const { repo, sandbox } = await withSecretFile();
  repo.declare([source('a', { correlations: [{ label: 'L', description: FILE, targetUID: 'a' }] })]);
  await repo.expectConverges();
  repo.declare([source('a', { user: 'u', correlations: [] })]);
  sandbox.intercept(({ method }) => (method === 'DELETE' ? { kind: 'reply', status: 400 } : undefined));
  expect((await repo.run('apply --yes')).code).toBe(1);
  const { actions, all } = await repo.json('plan');
  expect(actions).toEqual(['update a']);
  expect(all).not.toContain(SECRET);
});

it("a preflight's source that is left behind keeps its masks", async () => {
  const { repo, sandbox, org } = await withSecretFile();
  repo.declare([source('a', { user: FILE })]);
  sandbox.intercept(({ method }) => (method === 'DELETE' ? { kind: 'reply', status: 400 } : undefined));
  const applied = await repo.run('apply --yes --preflight');
  const [{ uid, user }] = org.all();
  expect({ user, isNamed: applied.all.includes(uid) }).toEqual({ user: SECRET, isNamed: true });
  expect((await repo.run(`get ${uid}`)).stdout).toContain('"user": "(sensitive)"');
});

it('a marker of the first release gains the mask of a new correlation, though no setting changes', async () => {
  const { repo, org } = await withSecretFile();
  org.put(source('a', { jsonData: { grafsync: JSON.stringify({ v: 1, uid: 'a', version: 1 }) } }));
  repo.declare([source('a', { correlations: [{ label: 'L', description: FILE, targetUID: 'a' }] })]);
  await repo.expectConverges();
  repo.declare([source('a', { correlations: [] })]);
  const { actions, all } = await repo.json('plan');
  expect(actions).toEqual(['update a']);
  expect(all).not.toContain(SECRET);
});

it("check does not quote a masked user, which Grafana's list leaves out", async () => {
  const { repo, sandbox } = await withSecretFile();
  repo.declare([source('a', { basicAuthUser: FILE })]);
  await repo.expectConverges();
  const body = { status: 'ERROR', message: `unknown user ${SECRET}` };
  sandbox.intercept(({ path }) => (path.endsWith('/a/health') ? { kind: 'reply', status: 400, body } : undefined));
  const { all } = await repo.run('check');
  expect(all).toContain('unknown user (sensitive)');
  expect(all).not.toContain(SECRET);
});

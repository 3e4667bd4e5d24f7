import { describe, expect, it } from 'vitest';
import { Repo, sandboxForTest, setUp, source } from '../support/cli.js';

const accounts = (fields: (index: number) => object) =>
  Array.from({ length: 10 }, (_, index) => source(`s${index}`, fields(index)));

/** Two workspaces that hold ten sources, and a change to one line of each. One source also gets another user. */
async function oneLineChanged() {
  const [dev, prod] = [await sandboxForTest(), await sandboxForTest()];
  const repo = new Repo({ DEV: dev.token, PROD: prod.token });
  repo.write('grafsync.yaml', {
    workspaces: { dev: { url: dev.url, token: '$DEV' }, prod: { url: prod.url, token: '$PROD' } },
  });
  repo.declare(accounts(() => ({ jsonData: { timeout: 60 } })));
  await repo.expectConverges();
  repo.declare(accounts((index) => ({ jsonData: { timeout: 120 }, user: index === 7 ? 'odd' : '' })));
  return { repo, dev, prod };
}

it('text shows one diff once, with where it applies, and the odd one first', async () => {
  const { repo } = await oneLineChanged();
  const { stdout } = await repo.run('plan');
  expect(stdout.slice(stdout.indexOf('~'))).toMatchInlineSnapshot();
  expect((await repo.json('plan')).changes).toHaveLength(20);
});

it('Markdown folds only what is usual, and names its fields', async () => {
  const { repo, prod } = await oneLineChanged();
  prod.org().put(source('adopted', { secureJsonData: { password: 'theirs' } }));
  repo.write('datasources/more.yaml', {
    apiVersion: 1,
    datasources: [source('adopted', { secureJsonData: { password: '$PASSWORD' } })],
  });
  expect((await repo.run('plan --skip-secrets --format markdown')).stdout).toMatchInlineSnapshot();
});

it.each(['text', 'markdown'])('in %s, one cause is one message', async (format) => {
  const { repo, dev, prod } = await oneLineChanged();
  for (const { org } of [dev, prod]) for (const { uid } of org().all()) org().put({ uid, readOnly: true });
  const { stdout, stderr } = await repo.run(`plan --format ${format}`);
  const output = format === 'text' ? stderr : stdout;
  expect(output.match(/it is read-only/g)).toHaveLength(1);
  expect(output).toContain('The same 19 more times');
});

describe('what a team has accepted', () => {
  it('is counted, not listed and never drift, if it is unmanaged', async () => {
    const { repo, org } = await setUp();
    repo.write('grafsync.yaml', { ignoreUnmanaged: ['scratch-*', 'Test [old]'] });
    repo.declare([]);
    for (const row of [source('scratch-1'), source('t', { name: 'Test [old]' })]) org.put(row);
    expect(await repo.run('drift --fail-on-unmanaged')).toMatchObject({ code: 0, stdout: 'No drift: 2 unmanaged.\n' });
    org.put(source('stray'));
    const { code, actions, report } = await repo.json('drift --fail-on-unmanaged');
    expect([code, actions, report.workspaces[0].ignored.length]).toEqual([2, ['unmanaged stray'], 2]);
  });

  it('does not fail --strict, if it is a warning: everywhere, or on one entry', async () => {
    const { repo } = await setUp();
    const flawed = { access: 'browser', secureJsonData: { password: 'written' } };
    repo.write('grafsync.yaml', { ignoreWarnings: ['unknown-access'] });
    repo.declare([source('a', { ...flawed, ignoreWarnings: ['literal-secret'] }), source('b', flawed)]);
    const { report, codes } = await repo.json('validate --strict');
    expect([codes, report.ignored.length]).toEqual([['strict', 'literal-secret'], 3]);
    repo.declare([source('a', { ...flawed, ignoreWarnings: ['literal-secret'] })]);
    await repo.expectConverges('--strict');
  });

  it('lifts no guard', async () => {
    const { repo, org } = await setUp();
    org.put(source('old'));
    repo.write('grafsync.yaml', { ignoreWarnings: ['unread-declarations', 'unsafe-prune'] });
    repo.declare([source('a')], { dataSources: [source('old')], deleteDatasources: [{ uid: 'old' }] });
    expect(await repo.json('apply --yes')).toMatchObject({ code: 1, codes: expect.arrayContaining(['unsafe-prune']) });
  });
});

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

it('a heading says "in" only of workspaces that each have all of its sources', async () => {
  const { repo } = await oneLineChanged();
  repo.declare(accounts((index) => ({ jsonData: { timeout: 120 }, ...(index === 0 && { workspaces: ['dev'] }) })));
  const { stdout } = await repo.run('plan');
  expect(stdout).toContain('~ update 10 data sources across dev, prod: jsonData.timeout');
  expect(stdout).toContain('# applies in dev to S0 (uid s0)');
});

it('text shows one diff once, with where it applies, and the odd one first', async () => {
  const { repo } = await oneLineChanged();
  const { stdout } = await repo.run('plan');
  expect(stdout.slice(stdout.indexOf('~'))).toMatchInlineSnapshot(`
    "~ update S7 (uid s7, prometheus) in dev, prod: jsonData.timeout, user (differs from the rest)
        + user: "odd"
        - jsonData.timeout: 60
        + jsonData.timeout: 120
        # 7 unchanged fields

    ~ update 9 data sources in dev, prod: jsonData.timeout
        - jsonData.timeout: 60
        + jsonData.timeout: 120
        # 7 unchanged fields
        # applies in dev, prod to S0 (uid s0), S1 (uid s1), S2 (uid s2), S3 (uid s3), S4 (uid s4), S5 (uid s5), S6 (uid s6), S8 (uid s8), S9 (uid s9)

    Plan: 0 to create, 20 to update, 0 to delete.
    "
  `);
  expect((await repo.json('plan')).changes).toHaveLength(20);
});

it('Markdown folds only what is usual, and names its fields', async () => {
  const { repo, prod } = await oneLineChanged();
  prod.org().put(source('adopted', { secureJsonData: { password: 'theirs' } }));
  repo.write('datasources/more.yaml', {
    apiVersion: 1,
    datasources: [source('adopted', { secureJsonData: { password: '$PASSWORD' } })],
  });
  expect((await repo.run('plan --skip-secrets --format markdown')).stdout).toMatchInlineSnapshot(`
    "## grafsync plan

    **Plan: 1 to create, 20 to update, 0 to delete, 1 to adopt. It replaces the secrets of 1 data source.**

    ### Look closely

    <b>update</b> S7 (uid s7, prometheus) in dev, prod: jsonData.timeout, user, <b>differs from the rest</b>

    \`\`\`diff
    + user: "odd"
    - jsonData.timeout: 60
    + jsonData.timeout: 120
    # 7 unchanged fields
    \`\`\`

    <b>adopt</b> ADOPTED (uid adopted, prometheus) in prod: secureJsonData.password, <b>replaces a secret</b>

    \`\`\`diff
    # it has no marker yet
    + secureJsonData.password (replaces Grafana's, which cannot be compared)
    \`\`\`


    ### Workspaces

    - <b>dev</b>: Plan: 1 to create, 10 to update, 0 to delete.
    - <b>prod</b>: Plan: 0 to create, 10 to update, 0 to delete, 1 to adopt. It replaces the secrets of 1 data source.

    ### Changes

    <details><summary><b>create</b> ADOPTED (uid adopted, prometheus) in dev</summary>

    \`\`\`diff
    + url: "http://adopted.example:9090"
    + secureJsonData.password (new)
    \`\`\`

    </details>
    <details><summary><b>update</b> 9 data sources in dev, prod: jsonData.timeout</summary>

    \`\`\`diff
    - jsonData.timeout: 60
    + jsonData.timeout: 120
    # 7 unchanged fields
    \`\`\`

    applies in dev, prod to S0 (uid s0), S1 (uid s1), S2 (uid s2), S3 (uid s3), S4 (uid s4), S5 (uid s5), S6 (uid s6), S8 (uid s8), S9 (uid s9)

    </details>

    ### Notices

    - <code>secrets-skipped</code> The secrets of 2 data sources were skipped, so a rotated one does not show here. An apply reads and sends it.
    "
  `);
});

it.each(['text', 'markdown'])('in %s, one cause is one message', async (format) => {
  const { repo, dev, prod } = await oneLineChanged();
  for (const org of [dev.org(), prod.org()]) for (const { uid } of org.all()) org.put({ uid, readOnly: true });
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
    repo.declare([
      source('a', { ...flawed, ignoreWarnings: ['literal-secret'] }),
      source('b', structuredClone(flawed)),
    ]);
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

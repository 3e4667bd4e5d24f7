import { expect, it } from 'vitest';
import { setUp, source } from '../support/cli.js';

it('Markdown has totals first, then deletes and warnings, then a folded diff per source', async () => {
  const { repo, org } = await setUp();
  org.put(source('a', { jsonData: { timeout: 5 } }));
  org.put(source('old', { type: 'loki' }));
  org.addDashboard({ uid: 'd', title: 'Checkout', panels: [{ datasource: 'old' }] });
  repo.declare([source('a', { access: 'browser', jsonData: { timeout: 9 } })], {
    deleteDatasources: [{ uid: 'old', allowInUse: true }],
  });
  expect((await repo.run('plan --format markdown')).stdout).toMatchInlineSnapshot(`
    "## grafsync plan

    **Plan: 0 to create, 1 to update, 1 to delete.**

    ### Deletes

    - **delete** OLD (uid old, loki), <b>may break what uses it</b>
      - used by dashboard "Checkout"

    ### Warnings

    - <code>unknown-access</code> <code>datasources/main.yaml:10:13</code> access is neither proxy nor direct, so it is read as proxy, as Grafana does. Write proxy (Server in the UI) or direct (Browser).

    ### Changes

    <details><summary><b>update</b> A (uid a, prometheus): jsonData.timeout</summary>

    \`\`\`diff
    # it has no marker yet
    - jsonData.timeout: 5
    + jsonData.timeout: 9
    # 7 unchanged fields
    \`\`\`

    </details>

    ### Notices

    - <code>in-use</code> <code>datasources/main.yaml:3:5</code> "OLD" (uid old) is used by 1 dashboard ("Checkout"). Deleting it is allowed.
    "
  `);
});

it('Markdown is cut to fit a comment, keeps the deletes, and counts what is left out', async () => {
  const { repo, org } = await setUp();
  org.put(source('old', { type: 'loki' }));
  repo.declare(
    Array.from({ length: 900 }, (_, index) => source(`s${index}`, { access: 'browser', user: '😀'.repeat(index) })),
    { deleteDatasources: [{ uid: 'old' }] },
  );
  const { stdout } = await repo.run('plan --format markdown');
  expect(Buffer.byteLength(stdout)).toBeLessThan(65_536);
  expect(stdout).toContain('**delete** OLD');
  const shown = stdout.split('</details>').length - 1;
  expect(shown).toBeGreaterThan(10);
  expect(stdout).toMatch(new RegExp(`Left out to fit: ${900 - shown} changes`));
});

const HOSTILE =
  '\u001B[31m\u009B\u202E\n::error::x\r##[error]y </details><img src=x> @octocat #1 [a](http://b) ```\n```';

it.each(['text', 'json', 'markdown'])('in %s, names and values from files and the server stay text', async (format) => {
  const { repo, org, sandbox } = await setUp();
  org.put(source('live', { name: `live ${HOSTILE}`, type: 'loki' }));
  org.put(source('::stop-commands::x', { name: `stray ${HOSTILE}`, type: HOSTILE }));
  org.addDashboard({ uid: 'd', title: HOSTILE, panels: [{ datasource: 'live' }] });
  const entry = source('a', { name: HOSTILE, user: HOSTILE, access: 'browser', jsonData: { [HOSTILE]: HOSTILE } });
  repo.write('datasources/::warning ##[x] <b>.yaml', {
    apiVersion: 1,
    datasources: [entry],
    deleteDatasources: [{ uid: 'live', allowInUse: true }],
  });
  sandbox.intercept(({ method }) =>
    method === 'POST' ? { kind: 'reply', status: 400, body: { message: HOSTILE } } : undefined,
  );

  for (const command of ['validate', 'plan', 'drift', 'list', 'get live', 'usage', 'check', 'apply --yes -v']) {
    const { stdout, all } = await repo.run(`${command} --format ${format}`);
    expect(all, command).not.toMatch(/(?!\n)\p{Cc}|\u202E|^\s*::|##\[/mu);
    // What is left of Markdown outside its code blocks and our own tags.
    const prose = stdout.replace(/^(`{3,}).*\n[^]*?^\1$/gm, '').replace(/<\/?(details|summary|b|code)>/g, '');
    expect(format === 'markdown' ? prose : '', command).not.toMatch(/[<>`[]|@\w|(?<!&)#\d|:\/\//);
  }
  expect((await repo.json('plan')).changes[0].name).toBe(HOSTILE);
});

it('metrics give drift by action and success per workspace, and no drift series for a failed run', async () => {
  const { repo, org } = await setUp();
  org.put(source('a'));
  repo.declare([source('a', { user: 'u' }), source('b'), source('c')]);
  const samples = async (env = {}) =>
    (await repo.run('drift --format prometheus', env)).stdout
      .split('\n')
      .filter((line) => line.startsWith('grafsync_'));
  expect(await samples()).toEqual(
    expect.arrayContaining([
      'grafsync_drifted_sources{workspace="default",action="create"} 2',
      'grafsync_drifted_sources{workspace="default",action="update"} 1',
      'grafsync_drifted_sources{workspace="default",action="delete"} 0',
      'grafsync_run_success{workspace="default"} 1',
    ]),
  );
  const failed = await samples({ GRAFANA_TOKEN: 'wrong' });
  expect(failed).toContain('grafsync_run_success{workspace="default"} 0');
  expect(failed.join()).not.toContain('drift');
});

import { describe, expect, it } from 'vitest';
import { isWrite, source } from '../../support/cli.js';
import { afterRemoving } from './support.js';

describe('the guards', () => {
  it('refuse more than five deletes and an empty declaration, with the counts and the way out', async () => {
    const { repo, sandbox } = await afterRemoving(...[1, 2, 3, 4, 5].map((number) => source(`s${number}`)));
    expect((await repo.run('plan')).code).toBe(0);
    repo.declare([]);
    const { code, stderr } = await repo.run('apply --yes');
    expect(code).toBe(1);
    expect(stderr).toContain(
      'deletes 6 data sources, more than the limit of 5. If that is meant, pass --max-deletes 6.',
    );
    expect(stderr).toContain('--allow-empty');
    expect(sandbox.requests.filter(isWrite)).toEqual([]);
    await repo.expectConverges('--max-deletes 6 --allow-empty');
  });

  it('list every kind of use by title, on every page', async () => {
    const { repo, org, keep } = await afterRemoving(source('old'));
    const ref = { type: 'prometheus', uid: 'old' };
    const dashboards = {
      panel: { panels: [{ datasource: ref }] },
      nested: { panels: [{ type: 'row', panels: [{ datasource: ref }] }] },
      'old rows by name': { rows: [{ panels: [{ datasource: 'OLD' }] }] },
      target: { panels: [{ datasource: { uid: '-- Mixed --' }, targets: [{ datasource: ref }] }] },
      variable: {
        templating: { list: [{ type: 'datasource', name: 'ds', query: 'prometheus', current: { value: 'OLD' } }] },
      },
      'query variable': { templating: { list: [{ type: 'query', name: 'job', datasource: ref }] } },
      annotation: { annotations: { list: [{ datasource: ref }] } },
      library: { panels: [{ libraryPanel: { uid: 'lib' } }] },
      'zz last page': { panels: [{ datasource: { uid: 'OLD' } }] },
    };
    for (const [index, [title, model]] of Object.entries(dashboards).entries())
      org.addDashboard({ uid: `d${index}`, title, ...model });
    for (let index = 0; index < 1000; index++)
      org.addDashboard({ uid: `f${index}`, title: `filler ${index}`, panels: [{ datasource: { uid: 'keep' } }] });
    org.addLibraryPanel({ uid: 'lib', name: 'shared panel', model: { datasource: ref } });
    org.addAlertRule({ uid: 'r1', title: 'alert', data: [{ refId: 'A', datasourceUid: 'old' }] });
    org.addAlertRule({ uid: 'r2', title: 'recording', data: [], record: { target_datasource_uid: 'old' } });
    org.put(source('tempo', { name: 'linker', jsonData: { serviceMap: { datasourceUid: 'old' } } }));
    org.put(source('loki', { name: 'correlator' }));
    org.addCorrelation({ sourceUID: 'loki', targetUID: 'old' });

    const { code, codes, changes } = await repo.json('apply --yes');
    expect({ code, codes }).toEqual({ code: 1, codes: ['in-use'] });
    const titles = [...Object.keys(dashboards), 'shared panel', 'alert', 'recording', 'linker', 'correlator'];
    expect(new Set(changes[0].usage.usedBy.map(({ title }) => title))).toEqual(new Set(titles));
    expect((await repo.json('usage old')).report.workspaces[0].dataSources).toMatchObject([changes[0].usage]);

    repo.declare([keep], { deleteDatasources: [{ uid: 'old', allowInUse: true }] });
    expect((await repo.expectConverges()).actions).toContain('delete old');
  });

  it('count panels that rely on the default, and not a link that the same plan removes', async () => {
    const { repo, org, keep } = await afterRemoving(
      source('old'),
      source('tempo', { type: 'tempo', jsonData: { serviceMap: { datasourceUid: 'old' } } }),
    );
    org.addDashboard({
      uid: 'd',
      title: 'implicit',
      panels: [{ type: 'graph', datasource: null, targets: [{ expr: 'up' }] }],
    });
    repo.declare([source('tempo', { type: 'tempo' })]);
    expect((await repo.json('plan')).changes).toMatchObject([
      { uid: 'tempo' },
      { uid: 'keep', usage: { usedBy: [{ by: 'default' }] } },
      { uid: 'old', usage: { status: 'unused' } },
    ]);
    repo.declare([keep, source('tempo', { type: 'tempo' })]);
    await repo.expectConverges();
  });

  it.each(['/api/search', '/api/dashboards/uid/d', '/api/v1/provisioning/alert-rules', '/api/library-elements'])(
    'say "unknown", never "unused", when %s cannot be read',
    async (route) => {
      const { repo, org, sandbox } = await afterRemoving(source('old'));
      org.addDashboard({ uid: 'd', title: 'unreadable' });
      sandbox.intercept(({ path }) =>
        path.startsWith(route) ? { kind: 'reply', status: 406, body: { message: 'no' } } : undefined,
      );
      expect(await repo.json('apply --yes')).toMatchObject({
        code: 1,
        codes: ['usage-unknown'],
        changes: [{ usage: { status: 'unknown' } }],
      });
      expect(await repo.run('usage')).toMatchObject({ code: 1, stdout: expect.not.stringContaining('Unused') });
      await repo.expectConverges('--allow-in-use');
    },
  );

  const variable = (fields: object) => ({ templating: { list: [{ name: 'v', ...fields }] } });
  const panel = (uid: string) => ({ panels: [{ datasource: { uid } }] });
  it.each([
    [
      'a variable whose every choice is deleted',
      variable({ type: 'datasource', query: 'loki' }),
      ['logs-dev', 'logs-prod'],
    ],
    ["a variable's regex", variable({ type: 'datasource', query: 'loki', regex: '/prod/i' }), ['logs-prod']],
    [
      'a uid made from a variable',
      { ...variable({ type: 'query', datasource: 'keep', current: { value: 'prod' } }), ...panel('logs-${v}') },
      ['logs-prod'],
    ],
    [
      'each option of a custom variable',
      { ...variable({ type: 'custom', query: 'Dev : logs-dev,logs-prod' }), ...panel('$v') },
      ['logs-dev', 'logs-prod'],
    ],
    ['nothing in a variable that names no source', variable({ type: 'custom', query: 'logs-dev' }), []],
  ])('follow %s', async (_, model, used) => {
    const { repo, org } = await afterRemoving(...['logs-dev', 'logs-prod'].map((uid) => source(uid, { type: 'loki' })));
    org.addDashboard({ uid: 'd', title: 'D', ...model });
    const { changes } = await repo.json('plan');
    expect(changes.filter(({ usage }) => usage.status === 'used').map(({ uid }) => uid)).toEqual(used);
  });

  it("take a gateway's 404 for proof of nothing", async () => {
    const { repo, org, sandbox } = await afterRemoving(source('old'));
    org.addDashboard({ uid: 'd', title: 'D', ...panel('old') });
    sandbox.intercept(({ path }) =>
      path.startsWith('/api/dashboards') ? { kind: 'reply', status: 404, body: { message: 'Not Found' } } : undefined,
    );
    expect((await repo.json('plan')).codes).toEqual(['usage-unknown']);
  });

  it('read alert rules from the ruler where the provisioning route is missing', async () => {
    const { repo, org, sandbox } = await afterRemoving(source('old'));
    org.addAlertRule({ uid: 'r', title: 'alert', data: [{ refId: 'A', datasourceUid: 'old' }] });
    sandbox.intercept(({ path }) =>
      /provisioning|library/.test(path) ? { kind: 'reply', status: 400, body: 'Bad Request: Not allowed.' } : undefined,
    );
    expect((await repo.json('plan')).codes).toEqual(['in-use']);
    expect((await repo.run('usage')).stdout).toMatchInlineSnapshot(`
      "OLD (uid old)
          used by alert rule "alert"

      Unused:
          KEEP (uid keep)

      2 data sources: 1 used, 1 unused.
      "
    `);
  });

  it('scan only for a delete or a rename, which warns of references by name', async () => {
    const { repo, org, sandbox, keep } = await afterRemoving();
    org.addDashboard({ uid: 'a', title: 'by name', panels: [{ datasource: 'KEEP' }] });
    org.addDashboard({ uid: 'b', title: 'by uid', panels: [{ datasource: { uid: 'keep' } }] });
    repo.declare([{ ...keep, user: 'u' }, source('new')]);
    await repo.expectConverges();
    expect(sandbox.requests.filter(({ path }) => path.includes('/search'))).toEqual([]);
    repo.declare([{ ...keep, name: 'Renamed' }, source('new')]);
    expect(await repo.expectConverges()).toMatchObject({
      codes: ['renamed-in-use'],
      changes: [{ usage: { usedBy: [{ title: 'by name' }] } }],
    });
  });

  it('read the source again just before the delete', async () => {
    const { repo, org, sandbox } = await afterRemoving(source('old'));
    sandbox.intercept(({ path }) => {
      if (path.startsWith('/api/search'))
        org.put({ uid: 'old', jsonData: { grafsync: '{"v":1,"uid":"old","owner":"others"}' } });
      return undefined;
    });
    expect(await repo.json('apply --yes')).toMatchObject({
      code: 1,
      codes: ['conflict'],
      changes: [{ outcome: 'failed' }],
    });
    expect(org.get('old')).toBeDefined();
    await repo.expectNoChanges();
  });
});

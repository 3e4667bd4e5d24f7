import jsonPatch from 'fast-json-patch';
import { describe, expect, it } from 'vitest';
import { isWrite, Repo, setUp, source } from '../support/cli.js';

describe('matching', () => {
  it('matches an entry without a uid by name, and keeps the live uid', async () => {
    const { repo, org } = await setUp();
    org.put(source('made-in-ui', { name: 'Loki', type: 'loki', url: 'http://loki' }));
    repo.declare([{ name: 'Loki', type: 'loki', url: 'http://loki' }]);
    expect((await repo.run('drift')).code).toBe(0);
    expect((await repo.run('plan --detailed-exitcode')).code).toBe(2);
    expect((await repo.expectConverges()).changes).toMatchObject([
      { action: 'adopt', uid: 'made-in-ui', reasons: ['no-marker'], patch: [] },
    ]);
  });

  it("creates it with the uid of Grafana's provisioning, and finds it by that after a rename in the UI", async () => {
    const { repo, org } = await setUp();
    repo.declare([{ name: 'Métriques', type: 'prometheus', url: 'http://p' }]);
    expect((await repo.expectConverges()).actions).toEqual(['create P358DD0007B59916F']);
    org.put({ uid: 'P358DD0007B59916F', name: 'Other' });
    expect((await repo.expectConverges()).actions).toEqual(['update P358DD0007B59916F']);
  });

  it('warns that a create beside an orphan of the same type may be a rename', async () => {
    const { repo } = await setUp();
    repo.declare([{ name: 'Loki', type: 'loki', url: 'http://loki' }]);
    await repo.expectConverges('--owner team');
    repo.declare([{ name: 'Logs', type: 'loki', url: 'http://loki' }]);
    const { report } = await repo.json('plan --owner team');
    expect(report.diagnostics).toMatchObject([
      { code: 'likely-rename', message: expect.stringContaining('uid: P8E80F9AEF21F6940') },
    ]);
  });
});

describe('the diff', () => {
  it('is an RFC 6902 patch that turns the live settings into the declared ones', async () => {
    const { repo, org } = await setUp();
    org.put(source('a', { user: 'old', jsonData: { list: [1, 2, 3], gone: true, 'a/b~': 1, hasOwnProperty: 1 } }));
    const jsonData = { list: [1], 'a/b~': 2, hasOwnProperty: 2, deep: { er: ['x'] } };
    repo.declare([source('a', { jsonData })]);
    const [{ before, patch }] = (await repo.json('plan')).changes;
    const after = jsonPatch.applyPatch(before, patch).newDocument;
    expect(after.jsonData).toEqual(jsonData);
    expect(after).not.toHaveProperty('user');
    await repo.expectConverges();
  });

  it('reads like a plan, and has no colour in a pipe even under CI', async () => {
    const { repo, org } = await setUp({}, { CI: 'true' });
    org.put(source('a', { jsonData: { timeout: 5, httpMethod: 'GET' } }));
    org.put(source('stray'));
    repo.declare([source('a', { jsonData: { timeout: 9, timeInterval: '30s' } }), source('b', { type: 'loki' })]);
    expect((await repo.run('plan')).stdout).toMatchInlineSnapshot(`
      "+ create B (uid b, loki)
          + url: "http://b.example:9090"

      ~ update A (uid a, prometheus): jsonData.httpMethod, jsonData.timeInterval, jsonData.timeout
          # it has no marker yet
          - jsonData.httpMethod: "GET"
          + jsonData.timeInterval: "30s"
          - jsonData.timeout: 5
          + jsonData.timeout: 9
          # 7 unchanged fields

        unmanaged STRAY (uid stray, prometheus)

      Plan: 1 to create, 1 to update, 0 to delete, 1 unmanaged.
      "
    `);
  });

  it('shows the secret that an adoption replaces, and protect either way', async () => {
    const { repo, org } = await setUp({}, { P: 'prometheus' });
    org.put(source('a', { secureJsonData: { password: 'typed in the UI' } }));
    repo.declare([source('a', { secureJsonData: { password: '$P' } }), source('b', { protect: true })]);
    const { stdout } = await repo.run('apply --yes');
    expect(stdout).toContain(
      "adopt A (uid a, prometheus): secureJsonData.password (replaces a secret)\n    # it has no marker yet\n    + secureJsonData.password (replaces Grafana's",
    );
    expect(stdout).toContain('+ protect: true');
    repo.declare([source('b')]);
    expect((await repo.run('plan')).stdout).toContain('- protect: true\n    + protect: false');
    await repo.expectConverges();
  });

  it('carries ignored and server-owned values through a write', async () => {
    const { repo, org } = await setUp({ grafanaVersion: '10.4' });
    const kept = { teamHttpHeaders: { headers: { 1: [] } }, 'prometheus-type-migration': true, pool: { size: 7 } };
    org.put(source('a', { user: 'ui', jsonData: kept }));
    repo.declare([
      source('a', {
        database: 'd',
        jsonData: { pool: { size: 1, idle: 2 }, first: 1 },
        ignore: ['user', 'jsonData.pool.size', 'jsonData.first'],
      }),
    ]);
    const { changes } = await repo.expectConverges();
    expect(changes[0].patch.map(({ path }) => path)).toEqual(['/database', '/jsonData/pool/idle']);
    expect(org.get('a')).toMatchObject({ user: 'ui', jsonData: { ...kept, pool: { size: 7, idle: 2 } } });
    expect(org.get('a')?.jsonData).not.toHaveProperty('first');
  });

  it('sees no difference in an external id that the server mints', async () => {
    const { repo, org } = await setUp({ grafanaVersion: '13' });
    repo.declare([{ name: 'C', uid: 'c', type: 'cloudwatch', jsonData: { authType: 'grafana_assume_role' } }]);
    await repo.expectConverges();
    expect(org.get('c')?.jsonData).toHaveProperty('grafanaExternalId');
  });

  it('gives a notice, not a diff, for what cannot be cleared or written', async () => {
    const { repo, org, sandbox } = await setUp();
    org.put(source('a', { basicAuthUser: 'old' }));
    org.put(source('fixed', { readOnly: true, secureJsonData: { password: 'x' } }));
    org.put(source('bare', { url: '' }));
    repo.declare([
      source('a', { url: undefined }),
      source('fixed', { secureJsonData: { password: '$P' } }),
      source('bare', { url: undefined }),
    ]);
    const { actions, report } = await repo.expectConverges('', { P: 'y' });
    expect(actions).toEqual(['adopt a']);
    expect(report.diagnostics.filter(({ severity }) => severity === 'notice').map(({ code }) => code)).toEqual([
      'cannot-clear',
      'cannot-clear',
      'read-only',
      'url-required',
    ]);
    expect(sandbox.requests.filter(isWrite)).toHaveLength(1);
  });

  it('leaves the declared default as the only one when Grafana has two', async () => {
    const { repo, org } = await setUp();
    for (const uid of ['a', 'b']) org.put(source(uid, { isDefault: true }));
    repo.declare([source('a', { isDefault: true }), source('b', { user: 'u' })]);
    await repo.expectConverges();
    expect(org.all().filter(({ isDefault }) => isDefault)).toMatchObject([{ uid: 'a' }]);
  });

  it('warns when stored secrets would follow the url to another host, but not to another port', async () => {
    const { repo, org } = await setUp();
    for (const uid of ['a', 'b']) org.put(source(uid, { secureJsonData: { password: 'x' } }));
    repo.declare([source('a', { url: 'http://elsewhere.example' }), source('b', { url: 'https://b.example:1/x' })]);
    expect((await repo.json('plan')).report.diagnostics).toMatchObject([
      { code: 'secrets-follow-url', uid: 'a', line: 6 },
    ]);
  });
});

describe('a blocked plan', () => {
  const marked = (uid: string, fields = {}) =>
    source(uid, { jsonData: { grafsync: JSON.stringify({ v: 1, uid, owner: 'them', version: 1 }) }, ...fields });

  it.each([
    ['name-taken', source('x', { name: 'A' }), source('a'), 'uid: x'],
    ['read-only', source('a', { readOnly: true }), source('a', { user: 'u' }), 'editable: true'],
    ['url-required', source('a', { url: '' }), source('a', { url: undefined, user: 'u' }), 'Add its url'],
    ['url-required', source('a', { url: '' }), source('a', { url: undefined, protect: true }), 'Add its url'],
    ['other-owner', marked('a'), source('a'), '--take-over'],
    ['other-owner', source('a', { jsonData: { grafsync: '{"v":2}' } }), source('a'), 'later release'],
    ['other-owner', marked('x', { isDefault: true }), source('a', { isDefault: true }), 'take the default'],
    ['other-org', source('x'), source('a', { orgId: 2 }), 'organisation 2'],
    [
      'uid-taken',
      source('PBFA97CFB590B2093', { name: 'FREE' }),
      source('a', { uid: undefined, name: 'Prometheus' }),
      'Give it a uid',
    ],
    ['uid-rejected', source('x'), source('not ok'), 'Grafana 12.4'],
    ['too-long', source('x'), source('a', { name: 'é'.repeat(96) }), '190 bytes'],
    ['too-long', source('x'), source('a', { url: `http://a/${'x'.repeat(250)}` }), '255 bytes'],
    [
      'prometheus-migration',
      source('a', { type: 'grafana-amazonprometheus-datasource' }),
      source('a', { jsonData: { sigV4Auth: true } }),
      'type: grafana-amazonprometheus',
    ],
  ])('%s: is shown, writes nothing, says the way out, and is drift (%#)', async (code, live, entry, wayOut) => {
    const { repo, org, sandbox } = await setUp();
    org.put(live);
    repo.declare([entry, source('free', code === 'uid-taken' ? { uid: undefined } : {})]);
    const applied = await repo.json('apply --yes --owner us');
    expect(applied.code).toBe(1);
    expect(applied.report.workspaces[0].status).toBe('blocked');
    expect(applied.report.diagnostics).toContainEqual(
      expect.objectContaining({
        severity: 'error',
        code,
        file: 'datasources/main.yaml',
        message: expect.stringContaining(wayOut),
      }),
    );
    expect(applied.changes.filter(({ outcome }) => outcome === 'not-attempted')).toHaveLength(2);
    expect((await repo.run('drift --owner us')).code).toBe(2);
    expect(sandbox.requests.filter(isWrite)).toEqual([]);
  });

  it('is freed by --take-over, while an ownerless or copied marker needs no flag', async () => {
    const { repo, org } = await setUp();
    org.put({ ...marked('original'), uid: 'copy', name: 'COPY' });
    org.put(source('ownerless', { jsonData: { grafsync: '{"v":1,"uid":"ownerless","version":1}' } }));
    const ours = [source('copy', { url: 'http://original.example:9090' }), source('ownerless')];
    repo.declare(ours);
    expect((await repo.expectConverges('--owner us')).changes.map(({ reasons }) => reasons)).toEqual([
      ['no-marker'],
      ['new-owner'],
    ]);
    org.put(marked('theirs'));
    repo.declare([...ours, source('theirs')]);
    expect((await repo.run('apply --yes --owner us --take-over')).code).toBe(0);
    await repo.expectNoChanges('--owner us');
  });
});

describe('checks against the workspace', () => {
  it('warn of a dangling link, a missing plugin and an auth type that AMG may refuse', async () => {
    const { repo, org } = await setUp({ amg: true });
    org.put(source('live'));
    const derivedFields = ['live', 'odd', 'nowhere'].map((datasourceUid) => ({
      name: 'n',
      matcherRegex: 'x',
      datasourceUid,
    }));
    repo.declare([
      source('logs', { type: 'loki', jsonData: { derivedFields } }),
      source('odd', { type: 'acme-datasource' }),
      { name: 'CW', type: 'cloudwatch', jsonData: { authType: 'default', defaultRegion: 'eu-west-1' } },
    ]);
    const { code, codes } = await repo.json('plan');
    expect({ code, codes }).toEqual({ code: 0, codes: ['dangling-link', 'plugin-not-installed', 'amg-auth-type'] });
    expect((await repo.run('apply --yes --strict')).code).toBe(1);
    expect(org.all()).toHaveLength(1);
  });

  it('say so when Grafana does not tell what they need', async () => {
    const { repo, sandbox } = await setUp();
    const asked = /^\/api\/(plugins|frontend)/;
    sandbox.intercept(({ path }) => (asked.test(path) ? { kind: 'reply', status: 403, body: {} } : undefined));
    repo.declare([source('odd', { type: 'acme-datasource', name: 'n'.repeat(200) })]);
    const { report } = await repo.json('plan');
    expect(report.diagnostics.filter(({ code }) => code === 'check-skipped')).toMatchObject([
      { severity: 'notice', message: expect.stringContaining('its plugins') },
      { severity: 'notice', message: expect.stringContaining('its version') },
    ]);
  });

  it.each([
    ['9.4', 'postgres'],
    ['13', 'grafana-postgresql-datasource'],
  ])('send Grafana %s an id that it knows, though it does not list its plugins', async (grafanaVersion, type) => {
    const { repo, sandbox } = await setUp({ grafanaVersion });
    sandbox.intercept(({ path }) =>
      path.startsWith('/api/plugins') ? { kind: 'reply', status: 403, body: {} } : undefined,
    );
    repo.declare([source('db', { type: 'grafana-postgresql-datasource', url: 'db:5432' })]);
    await repo.expectConverges();
    expect((await repo.run('list')).stdout.split(/\s+/)).toContain(type);
  });

  it('let Grafana 9 have the uid and the plugin id that it knows', async () => {
    const { repo, org } = await setUp({ grafanaVersion: '9.4' });
    repo.declare([source('a/b ?%', { type: 'grafana-postgresql-datasource', url: 'db:5432' })]);
    await repo.expectConverges();
    expect(org.all()).toMatchObject([{ uid: 'a/b ?%', type: 'postgres' }]);
  });
});

describe('commands', () => {
  it('apply needs --yes without a terminal, and --dry-run is plan', async () => {
    const { repo, org } = await setUp();
    repo.declare([source('a')]);
    expect(await repo.run('apply')).toMatchObject({
      code: 1,
      stdout: expect.stringContaining('+ create A'),
      stderr: expect.stringContaining('--yes'),
    });
    expect(await repo.run('apply --dry-run')).toEqual(await repo.run('plan'));
    expect(org.all()).toEqual([]);
  });

  it('drift counts unmanaged sources only when asked, and an error as neither', async () => {
    const { repo, org } = await setUp();
    org.put(source('stray'));
    repo.declare([]);
    expect((await repo.run('drift')).code).toBe(0);
    expect((await repo.run('drift --fail-on-unmanaged')).code).toBe(2);
    expect((await repo.run('drift --fail-on-unmanaged', { GRAFANA_TOKEN: 'wrong' })).code).toBe(1);
  });

  it('validate names both places of each duplicate, all in one pass', async () => {
    const repo = new Repo();
    repo.write('datasources/a.yaml', { apiVersion: 1, datasources: [source('a', { isDefault: true })] });
    repo.write('datasources/b.yaml', {
      apiVersion: 1,
      datasources: [source('a', { isDefault: true, url: '${UNSET}' }), { name: 'untyped' }],
    });
    const { code, codes, stderr } = await repo.json('validate');
    expect({ code, codes }).toEqual({
      code: 1,
      codes: ['duplicate-name', 'duplicate-uid', 'duplicate-default', 'missing-key'],
    });
    expect(stderr).toContain('datasources/b.yaml:4:5: error: The uid "a" is also declared at datasources/a.yaml:4:5.');
  });

  it.each([
    ['url: http://me:hunter2@prom', 'The url holds a secret'],
    ['type: promethues', 'Did you mean "prometheus"?'],
    ['jsonData: { a: ${B} }', 'a reference needs quotes'],
    ['correlations: [{ label: l, targetUID: a, config: { transformation: [] } }]', '"transformations"'],
    ['user: a\n<<<<<<< HEAD\n    user: b', 'git conflict marker'],
  ])('validate explains %s', async (line, advice) => {
    const repo = new Repo();
    repo.write(
      'a.yaml',
      `apiVersion: 1\ndatasources:\n  - name: A\n    ${line}\n${line.startsWith('type') ? '' : '    type: loki\n'}`,
    );
    expect(await repo.run('validate a.yaml --strict')).toMatchObject({ code: 1, all: expect.stringContaining(advice) });
  });

  it('cost one write per create or update, and one read per source when nothing changes', async () => {
    const { repo, sandbox } = await setUp();
    const sources = (fields = {}) =>
      Array.from({ length: 40 }, (_, index) => source(`s${index}`, { isDefault: index === 7, ...fields }));
    const requestsOf = async (command: string) => {
      sandbox.requests.length = 0;
      expect((await repo.run(command)).code).toBe(0);
      return {
        writes: sandbox.requests.filter(isWrite).length,
        reads: sandbox.requests.filter((request) => !isWrite(request)).length,
      };
    };
    repo.declare(sources());
    expect(await requestsOf('apply --yes')).toEqual({ writes: 40, reads: 3 });
    expect(await requestsOf('apply --yes')).toEqual({ writes: 0, reads: 41 });
    repo.declare(sources({ user: 'u' }));
    expect(await requestsOf('apply --yes')).toEqual({ writes: 40, reads: 41 });
    await repo.expectNoChanges();
  });
});

// One file, so that the tests run one at a time: a Grafana on SQLite fails parallel writes.
import { afterEach, describe, expect, it } from 'vitest';
import { doctor } from '../../src/commands/doctor.js';
import { ASSUMPTIONS } from '../../src/reconcile/doctor/list.js';
import { Repo } from '../support/cli.js';
import type { Body } from './http.js';
import { openTargets } from './targets.js';

const SOURCES = '/api/datasources';
const NO_CACHE = { 'x-grafana-nocache': 'true' };

describe.each(await openTargets())('$label', (grafana) => {
  const { send, major } = grafana;
  const testdata = major >= 10 ? 'grafana-testdata-datasource' : 'testdata';
  afterEach(() => grafana.removeOwnSources());

  it('meets every assumption of doctor', async () => {
    // Moving the default needs an empty organisation, and the reads need a source.
    const options = { env: grafana.env, cwd: new Repo().dir, write: true };
    const asItWas = await doctor(options);
    await grafana.create();
    const runs = [asItWas, await doctor(options)];
    expect(runs.flatMap(({ diagnostics }) => diagnostics)).toEqual([]);

    const held = runs.flatMap(({ workspaces }) => workspaces[0].findings).filter(({ status }) => status === 'ok');
    // Where the edition has these, one that differs is among the diagnostics.
    const everywhere = ASSUMPTIONS.filter(({ id }) => !/^(permissions|label-rules|caching)/.test(id));
    const unproven = everywhere.filter(({ id, kind }) => kind !== 'setup' && !held.some((found) => found.id === id));
    expect(unproven.map(({ id }) => id)).toEqual((await grafana.othersSources()).length > 0 ? ['default-moves'] : []);
  });

  describe('discovery', () => {
    it('names the org', async () => {
      expect(await send('GET', '/api/org')).toMatchObject({ status: 200, body: { id: expect.any(Number) } });
    });

    it('answers a bad token with 401, not a redirect', async () => {
      const answer = await send('GET', SOURCES, undefined, { authorization: 'Bearer not-a-token' });
      expect(answer).toMatchObject({ status: 401, body: { message: expect.stringMatching(/invalid API key/i) } });
    });

    it('tells a missing route from a missing source', async () => {
      expect(await send('POST', '/api/tsdb/query', {})).toMatchObject({ status: 404, body: { message: 'Not found' } });
      expect(await send('GET', `${SOURCES}/uid/${grafana.unique()}`)).toMatchObject({
        status: 404,
        body: { message: 'Data source not found' },
      });
    });

    it('lists the installed data source plugins', async () => {
      const { body } = await send('GET', '/api/plugins?type=datasource');
      const id = major >= 10 ? 'grafana-postgresql-datasource' : 'postgres';
      expect(body).toContainEqual(expect.objectContaining({ id, name: 'PostgreSQL', type: 'datasource' }));
      expect(body.filter((plugin: Body) => plugin.type !== 'datasource')).toEqual([]);
    });

    it('has the routes that a usage scan reads', async () => {
      const list = { status: 200, body: expect.any(Array) };
      expect(await send('GET', '/api/search?type=dash-db&limit=5000&page=1')).toEqual(list);
      expect((await send('GET', '/api/search?limit=5001')).status).toBe(422);
      expect((await send('GET', `/api/dashboards/uid/${grafana.unique()}`)).status).toBe(404);
      expect(await send('GET', '/api/v1/provisioning/alert-rules')).toEqual(list);
      expect([200, 202]).toContain((await send('GET', '/api/ruler/grafana/api/v1/rules')).status);
      expect((await send('GET', '/api/library-elements?perPage=10&page=1')).body).toMatchObject({
        result: { totalCount: expect.any(Number), elements: expect.any(Array), page: 1, perPage: 10 },
      });
    });
  });

  describe('reading', () => {
    it('shows which secrets are set, and never their values', async () => {
      const source = await grafana.create({ secureJsonData: { basicAuthPassword: 'canary', tlsCACert: '' } });
      const read = await grafana.read(source);
      expect(read.secureJsonFields).toEqual({ basicAuthPassword: true });
      expect(JSON.stringify([source, read, await grafana.list()])).not.toContain('canary');
    });

    it('leaves four fields out of the list', async () => {
      const source = await grafana.create({ jsonData: { httpMethod: 'POST' } });
      const listed = (await grafana.list()).find(({ uid }) => uid === source.uid);
      expect(listed).toMatchObject({ id: source.id, name: source.name, jsonData: { httpMethod: 'POST' } });
      for (const field of ['version', 'secureJsonFields', 'basicAuthUser', 'withCredentials']) {
        expect(listed).not.toHaveProperty(field);
        expect(source).toHaveProperty(field);
      }
    });

    it('finds and deletes by a name that needs encoding', async () => {
      const { id, uid, name } = await grafana.create({ name: `${grafana.unique()} a/b 100%?` });
      const encoded = encodeURIComponent(name);
      expect((await send('GET', `${SOURCES}/name/${encoded}`)).body).toMatchObject({ uid, name });
      expect((await send('GET', `${SOURCES}/id/${encoded}`)).body).toEqual({ id });
      expect(await send('DELETE', `${SOURCES}/name/${encoded}`)).toMatchObject({ status: 200, body: { id } });
    });

    it('has the routes by numeric id until 13', async () => {
      const source = await grafana.create();
      const path = `${SOURCES}/${source.id}`;
      const answers = [await send('GET', path), await send('PUT', path, source), await send('DELETE', path)];
      expect(answers.map(({ status }) => status)).toEqual(major < 13 ? [200, 200, 200] : [404, 404, 404]);
    });

    it('returns the current id for an old type', async () => {
      const source = await grafana.create({ type: 'postgres', url: '127.0.0.1:9' });
      expect((await grafana.read(source)).type).toBe(major >= 10 ? 'grafana-postgresql-datasource' : 'postgres');
    });
  });

  describe('creating', () => {
    it('keeps the uid, starts at version 1 and ignores what the server owns', async () => {
      const uid = grafana.unique();
      expect(await grafana.tryCreate({ uid, version: 7, readOnly: true, unknownKey: 1 })).toMatchObject({
        status: 200,
        body: { message: 'Datasource added', datasource: { uid, version: 1, readOnly: false, user: '', jsonData: {} } },
      });
    });

    it('stores any type and any jsonData', async () => {
      const fields = { type: 'no-such-plugin', jsonData: { z: [1, null, { a: '' }], a: false, id: '0123' } };
      const { type, jsonData } = await grafana.read(await grafana.create(fields));
      expect({ type, jsonData }).toEqual(fields);
    });

    it.each([
      ['no access', { access: undefined }],
      ['no type', { type: '' }],
      ['a quoted boolean', { basicAuth: 'true' }],
      ['a secret that is a number', { secureJsonData: { password: 1234 } }],
    ])('rejects %s', async (_, fields) => {
      expect(await grafana.tryCreate(fields)).toMatchObject({ status: 400, body: { message: 'bad request data' } });
    });

    it.each([
      ['prometheus', 'http://host:port', 400],
      ['prometheus', 'http://my host', 400],
      ['prometheus', 'http://host/%zz', 400],
      ['prometheus', 'host:9090/prefix', 200],
      ['prometheus', 'http://[::1]:9090/a b', 200],
      ['mssql', 'host\\instance:1433', 200],
      ['mssql', 'sqlserver://host', 400],
    ])('answers a %s URL %s with %i', async (type, url, status) => {
      expect((await grafana.tryCreate({ type, url })).status).toBe(status);
    });

    it('reports a taken name before a taken uid', async () => {
      const { name, uid } = await grafana.create();
      const conflict = (what: string) => ({
        status: 409,
        body: { message: `data source with the same ${what} already exists` },
      });
      expect(await grafana.tryCreate({ name, uid })).toMatchObject(conflict('name'));
      expect(await grafana.tryCreate({ uid })).toMatchObject(conflict('uid'));
    });

    it('rejects a malformed uid from 12', async () => {
      expect((await grafana.tryCreate({ uid: `${grafana.unique()}.x` })).status).toBe(major >= 12 ? 400 : 200);
    });

    it('rejects a name over 190 bytes', async ({ skip }) => {
      skip(major < 10, 'Grafana 9 leaves it to the database');
      expect((await grafana.tryCreate({ name: grafana.unique().padEnd(191, 'x') })).status).toBe(400);
    });

    it('refuses teamHttpHeaders', async ({ skip }) => {
      skip(major < 12, 'the server owns this key from 12');
      expect((await grafana.tryCreate({ jsonData: { teamHttpHeaders: {} } })).status).toBe(403);
    });
  });

  describe('updating', () => {
    it('does not create', async () => {
      const source = await grafana.create();
      expect((await grafana.update({ ...source, uid: grafana.unique() })).status).toBe(404);
    });

    it('clears what is left out, except url and basicAuthUser', async () => {
      const kept = { url: 'http://127.0.0.1:9', basicAuthUser: 'reader' };
      const cleared = { user: 'u', database: 'd', basicAuth: true, withCredentials: true, jsonData: { a: 1 } };
      const { uid, name, type, access } = await grafana.create({ type: 'cloudwatch', ...kept, ...cleared });
      await grafana.update({ uid, name, type, access });
      const read = await grafana.read({ uid });
      expect(read).toMatchObject({ ...kept, user: '', database: '', basicAuth: false, withCredentials: false });
      expect(read.jsonData).toEqual({});
    });

    it('needs the URL that a create does without', async () => {
      const source = await grafana.create({ url: '' });
      expect((await grafana.update(source)).status).toBe(400);
    });

    it('counts from the version sent, so sending none resets it', async () => {
      const source = await grafana.create();
      expect((await grafana.update(source, { version: 40 })).body.datasource.version).toBe(41);
      expect((await grafana.update(source, { version: undefined })).body.datasource.version).toBe(1);
    });

    it('renames in place and frees the old name', async () => {
      const source = await grafana.create();
      const name = grafana.unique();
      await grafana.update(source, { name });
      expect(await grafana.read(source)).toMatchObject({ id: source.id, name });
      expect((await grafana.tryCreate({ name: source.name })).status).toBe(200);
    });

    it('refuses a taken name', async () => {
      const [source, other] = [await grafana.create(), await grafana.create()];
      expect((await grafana.update(source, { name: other.name })).status).toBe(major >= 10 ? 409 : 500);
    });

    it('takes another uid in the body as a new uid, until 12', async () => {
      const source = await grafana.create();
      const uid = grafana.unique();
      const { status } = await grafana.update(source, { uid });
      expect(major < 12 ? [200] : [400, 500]).toContain(status);
      expect((await send('GET', `${SOURCES}/uid/${uid}`)).status).toBe(major < 12 ? 200 : 404);
    });
  });

  describe('the default', () => {
    it('goes to the first source of an org, from 10', async ({ skip }) => {
      skip((await grafana.othersSources()).length > 0, 'needs an empty org');
      expect((await grafana.create({ isDefault: false })).isDefault).toBe(major >= 10);
      expect((await grafana.create()).isDefault).toBe(false);
    });

    it('moves without a new version, so a stale write takes it back', async ({ skip }) => {
      const others = await grafana.othersSources();
      skip(
        others.some(({ isDefault }) => isDefault),
        'would take the flag from a source that is not ours',
      );
      const first = await grafana.create({ isDefault: true });
      const second = await grafana.create({ isDefault: true });
      expect(await grafana.read(first)).toMatchObject({ isDefault: false, version: 1 });
      await grafana.update(first);
      expect((await grafana.read(second)).isDefault).toBe(false);
      await send('DELETE', `${SOURCES}/uid/${first.uid}`);
      expect((await grafana.list()).filter(({ isDefault }) => isDefault)).toEqual([]);
    });
  });

  describe('deleting', () => {
    it('answers a repeat with 404, and takes the secrets along', async () => {
      const { id, uid } = await grafana.create({ secureJsonData: { password: 'a' } });
      expect(await send('DELETE', `${SOURCES}/uid/${uid}`)).toEqual({
        status: 200,
        body: { id, message: 'Data source deleted' },
      });
      expect((await send('DELETE', `${SOURCES}/uid/${uid}`)).status).toBe(404);
      expect((await grafana.create({ uid })).secureJsonFields).toEqual({});
    });
  });

  describe('correlations', () => {
    const of = (source: Body) => `${SOURCES}/uid/${source.uid}/correlations`;
    const correlate = (source: Body, targetUID: string) =>
      send('POST', of(source), {
        targetUID,
        label: 'Traces',
        type: 'query',
        config: { type: 'query', field: 'traceId', target: { query: 'x' } },
      });

    it('creates, lists, changes and deletes', async () => {
      const [source, target] = [await grafana.create(), await grafana.create()];
      const { result } = (await correlate(source, target.uid)).body;
      expect(result).toMatchObject({ sourceUID: source.uid, targetUID: target.uid, config: { field: 'traceId' } });
      expect(major >= 12 ? result.type : result.config.type).toBe('query');
      const all = (await send('GET', `${SOURCES}/correlations?sourceUID=${source.uid}`)).body;
      expect(major >= 10 ? all.correlations : all).toContainEqual(expect.objectContaining({ uid: result.uid }));

      const path = `${of(source)}/${result.uid}`;
      expect((await send('PATCH', path, {})).status).toBe(400);
      await send('PATCH', path, { label: 'Spans' });
      expect((await send('GET', of(source))).body).toMatchObject([{ label: 'Spans', config: { field: 'traceId' } }]);
      expect((await send('DELETE', path)).status).toBe(200);
      expect((await send('GET', path)).status).toBe(404);
    });

    it('takes external only as a top-level type, in the versions that have one', async () => {
      const source = await grafana.create();
      const config = { field: 'id', target: { url: 'http://127.0.0.1:9' } };
      const body = { label: 'Ticket', type: 'external', config };
      const inConfig = await send('POST', of(source), { ...body, config: { ...config, type: 'external' } });
      const onTop = await send('POST', of(source), body);
      expect([inConfig.status, onTop.status]).toEqual(major >= 12 ? [500, 200] : [400, 400]);
    });

    it('keeps transformations from 10 on', async () => {
      const source = await grafana.create();
      const transformations = [{ type: 'logfmt' }];
      const config = { type: 'query', field: 'id', target: {}, transformations };
      const { body } = await send('POST', of(source), { targetUID: source.uid, label: 'Self', type: 'query', config });
      expect(body.result.config.transformations).toEqual(major >= 10 ? transformations : undefined);
    });

    it('needs its target, and is hidden while that is gone', async () => {
      const [source, target] = [await grafana.create(), await grafana.create()];
      expect((await correlate(source, grafana.unique())).status).toBe(404);
      expect((await correlate(source, target.uid)).status).toBe(200);
      await send('DELETE', `${SOURCES}/uid/${target.uid}`);
      expect((await send('GET', of(source))).body).toEqual([]);
      await grafana.create({ uid: target.uid });
      expect((await send('GET', of(source))).body).toMatchObject([{ targetUID: target.uid }]);
    });
  });

  describe('health, queries and the proxy', () => {
    const health = (source: Body) => send('GET', `${SOURCES}/uid/${source.uid}/health`, undefined, NO_CACHE);
    const query = (uid: string, model: object) =>
      send('POST', '/api/ds/query', {
        from: 'now-5m',
        to: 'now',
        queries: [{ refId: 'A', datasource: { uid }, ...model }],
      });

    it('gives a verdict as 200 or 400', async ({ skip }) => {
      skip(major < 10, 'Grafana 9 has no health check for these types');
      const [working, broken] = [await grafana.create({ type: testdata }), await grafana.create()];
      expect(await health(working)).toMatchObject({ status: 200, body: { status: 'OK' } });
      expect(await health(broken)).toMatchObject({ status: 400, body: { status: 'ERROR' } });
    });

    it('gives no verdict for a plugin without a backend, or for a missing source', async () => {
      const answers = [
        await health(await grafana.create({ type: 'alertmanager' })),
        await health({ uid: grafana.unique() }),
      ];
      expect(answers.map(({ status, body }) => [status, body.status])).toEqual([
        [major >= 10 ? 500 : 503, undefined],
        [500, undefined],
      ]);
    });

    it('answers a query with typed frames', async () => {
      const { uid } = await grafana.create({ type: testdata });
      const { status, body } = await query(uid, { scenarioId: 'csv_content', csvContent: 'host,load\na,1\nb,2' });
      expect(status).toBe(200);
      expect(body.results.A.frames).toMatchObject([
        {
          schema: {
            fields: [
              { name: 'host', type: 'string' },
              { name: 'load', type: 'number' },
            ],
          },
          data: {
            values: [
              ['a', 'b'],
              [1, 2],
            ],
          },
        },
      ]);
    });

    it('reports a dead backend inside the query result, and as 502 from the proxy', async () => {
      const { uid } = await grafana.create();
      expect(await query(uid, { expr: 'up' })).toMatchObject({
        status: 400,
        body: { results: { A: { error: expect.any(String) } } },
      });
      expect((await send('GET', `${SOURCES}/proxy/uid/${uid}/api/v1/labels`)).status).toBe(502);
    });

    it('answers 404 for a query or proxy call to a missing source', async () => {
      expect((await query(grafana.unique(), {})).status).toBe(404);
      expect((await send('GET', `${SOURCES}/proxy/uid/${grafana.unique()}/x`)).status).toBe(404);
    });
  });
});
